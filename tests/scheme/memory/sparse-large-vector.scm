;; A major collection passes over the blocks of a large vector that hold only fixnums. It must still
;; find an object or a symbol that stands alone, at either end of a block.
(define vector (make-vector 140001 7))
(define places '(0 1023 1024 5000 139263 139264 140000))
(define (occupant at) (if (odd? at) (string->symbol (number->string at)) (list at)))
(for-each (lambda (at) (vector-set! vector at (occupant at))) places)
(collect-garbage)
(collect-garbage)
(write (map (lambda (at) (vector-ref vector at)) places))
(newline) ; expect: ((0) |1023| (1024) (5000) |139263| (139264) (140000))
