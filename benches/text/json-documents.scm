;; Reads a document of 2,000 records and writes it again, 40 times. `json-documents.py` does too.
(import (scheme base) (scheme write) (srfi 180))

(define (record n)
  `((id . ,n)
    (name . ,(string-append "customer " (number->string n) (if (even? n) " Müller" " \"Lee\"")))
    (balance . ,(/ (* n 37.0) 100))
    (active . ,(odd? n))
    (manager . null)
    (tags . #("new" "retail" "north-west"))
    (orders . ,(vector `((item . ,(* n 7919)) (price . ,(+ n 0.99))) `((item . 1) (price . 2.5))))))

(define (printed value)
  (let ((port (open-output-string)))
    (json-write value port)
    (get-output-string port)))

(define text
  (do ((records (make-vector 2000)) (n 0 (+ n 1))) ((= n 2000) (printed records))
    (vector-set! records n (record n))))

(do ((turn 0 (+ turn 1))
     (total 0 (+ total (string-length (printed (json-read (open-input-string text)))))))
    ((= turn 40) (write total) (newline)))
