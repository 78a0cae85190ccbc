(define-module (modules shop sign))
(define (greeting) 'open)
(values 1 2)
