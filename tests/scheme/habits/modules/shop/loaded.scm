(define-module (loaded))
(define x 'loaded)
(define-public (loaded-x) x)
