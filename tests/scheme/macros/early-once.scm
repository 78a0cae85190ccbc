;; A definition that runs early for a transformer does not run again.
(import (rnrs))

(define count 0)
(define (next!) (set! count (+ count 1)) count)
(define first (begin (display "once ") (next!)))
(define second (next!))
(define-syntax ticket (lambda (form) (list #'list second first (next!))))
(write (ticket))
(write count)  ; expect: once (2 1 3)3
