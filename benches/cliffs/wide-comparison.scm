;; Strings with a long common start are compared, and one of them ends in a Greek letter.
(define hard? (pair? (cdr (command-line))))
(define (line end) (string-append (make-string 60 #\a) (string end)))
(define lines (vector (line #\b) (line (if hard? #\x3bb #\c))))
(define (count less?)
  (do ((i 0 (+ i 1))
       (n 0 (if (less? (vector-ref lines (modulo i 2)) (vector-ref lines (- 1 (modulo i 2)))) (+ n 1) n)))
      ((= i 3000000) n)))
(display (+ (count string<?) (count string-ci<?)))
