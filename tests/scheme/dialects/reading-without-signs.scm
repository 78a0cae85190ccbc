;; A name that the program binds itself is no sign of a dialect.
(define to (make-string 5 #\-))
(let ((add1 (lambda (n) (+ n 1)))) (string-copy! to 0 "hello" 0 (add1 3)))
(display to)  ; expect: hell-
