;; The bound is tested for the first and the last turn of a strip, and one poll serves the strip.
(define (subject v n) (and v (do ((i 0 (+ i 1)) (p 1 (bitwise-and (* p (vector-ref v i)) 255))) ((>= i n) p))))
(do ((i 0 (+ i 1))) ((= i 30)) (subject (and (< i 2) (make-vector 100 3)) 100))
