;; Searching, changing case and writing go by blocks. Each is compared with one character at a time,
;; for every length and every place of an odd character.
(define (sample length at odd)
  (let ((text (string-tabulate (lambda (i) (integer->char (+ 97 (remainder i 3)))) length)))
    (when (< at length) (string-set! text at odd))
    text))
(define (for-all-samples? holds?)
  (every (lambda (length)
           (every (lambda (at) (every (lambda (odd) (holds? (sample length at odd))) '(#\Z #\é #\λ)))
                  (iota (+ length 1))))
         '(0 1 7 8 9 15 16 17 31 32 33 40)))
(define (check holds?) (write (for-all-samples? holds?)) (newline))

(check (lambda (text) (string=? (string-upcase text) (string-map char-upcase text)))) ; expect: #t

(define (written prefix text end)
  (let ((port (open-output-string)))
    (write-string prefix port)
    (write-string text port 0 end)
    (write-char #\. port)
    (get-output-string port)))
(check (lambda (text)
         (every (lambda (prefix end)
                  (string=? (written prefix text end) (string-append prefix (substring text 0 end) ".")))
                (list "" "x" (make-string 100 #\x))
                (list (string-length text) (quotient (string-length text) 2) (string-length text)))))
; expect: #t

(define (slow-search text pattern start end)
  (let ((stop (+ start (string-length pattern))))
    (cond ((> stop end) #f)
          ((string=? (substring text start stop) pattern) start)
          (else (slow-search text pattern (+ start 1) end)))))
(check (lambda (text)
         (let* ((length (string-length text)) (start (min 1 length)) (end (max start (- length 1))))
           (every (lambda (pattern)
                    (and (eqv? (string-search text pattern) (slow-search text pattern 0 length))
                         (eqv? (string-search text pattern start end) (slow-search text pattern start end))))
                  '("" "λ" "aZc" "béa" "cabcabcλ"))))) ; expect: #t

;; Every place has both ends of this pattern, so the search changes its method on the way.
(let ((pattern (string-append (make-string 50 #\a) "b" (make-string 50 #\a))))
  (write (string-search (string-append (make-string 5000 #\a) pattern) pattern))
  (newline)) ; expect: 5000
