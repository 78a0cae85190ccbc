(define-module (modules shop closed))
(define place 'closed)
(throw 'closed)
