(define-module (modules shop shelf) #:export (stock))

(define count 3)
(define total 4)
(use-modules (srfi srfi-1) (modules shop till))
(define (stock) (list count total (get)))
