(define-module (modules shop cellar) #:export (below))
(define level -1)
(define (below) level)

(define-module (modules shop stores) #:use-module (modules shop cellar) #:export (levels))
(define level 0)
(define (levels) (list (below) level))
