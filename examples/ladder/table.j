; Two functions in the table Δ. Its result is 50.
(define (f x y) (+ (* x 2) (- x y)))
(define (g x) (f x x))
(+ 5 (g 10) (f 9 (g 1)))
