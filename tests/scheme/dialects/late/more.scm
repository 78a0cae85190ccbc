(load "cut.scm")
(define time 5)
(define (while x) (* 2 x))
