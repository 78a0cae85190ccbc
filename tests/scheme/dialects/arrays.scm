;; Guile's arrays.
(define (show . objects) (write objects) (newline))
(define grid (make-array 0 2 '(1 3)))
(array-index-map! grid (lambda (i j) (+ (* 10 i) j)))
(array-set! grid 'x 1 2)
(show (array->list grid) (array-ref grid 0 3) (array-rank grid) (array-length grid))
(show (array-shape grid) (array-dimensions grid) (array-in-bounds? grid 0 0) (array-in-bounds? grid 1 3))
(show (array? grid) (array? #(1)) (array? '(1)) (make-array 7 2) (array->list #(1 2)))

(define turned (transpose-array grid 1 0))
(array-set! turned 'y 1 0)
(show (array->list turned) (array-ref grid 0 1) (array->list (array-cell-ref grid 1)))

(define square (list->array 2 '((1 2) (3 4))))
(define diagonal (make-shared-array square (lambda (i) (list i i)) 2))
(array-fill! diagonal 0)
(show (array->list square) (array-equal? square (list->array 2 '((0 2) (3 0)))))

(define other (make-array 1 2 2))
(array-map! other + other square)
(array-for-each (lambda (a b) (display (list a b))) other square)
(array-copy! square other)
(show (array-ref other 0 1))

(define cube (make-array #f 2 2 2))
(array-set! cube #t 1 0 1)
(show (array->list cube) (array-ref (make-array 5)))
(array-ref grid 0 0)
; expect error: out-of-range
