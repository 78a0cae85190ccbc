;; A port counts its lines and columns, across its buffer's end too, and Guile's ~t goes by them.
(use-modules (ice-9 format))
(define (place port) (list (port-line port) (port-column port)))

(define in (open-input-string "ab\r\nλc\rd\n"))
(read-line in)
(read-char in)
(write (place in))
(unread-char #\λ in)
(write (place in))
(read-line in)
(set-port-line! in 10)
(read-char in)
(write (place in))
(newline)  ; expect: (1 1)(1 0)(10 1)

(define out (open-output-string))
(do ((n 0 (+ n 1))) ((= n 300)) (display "é\r\n" out))
(display (make-string 500 #\λ) out)
(write (place out))
(format #t "~12t|~%")  ; expect: (300 500)   |
