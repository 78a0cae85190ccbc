;; The loop has its vector made flat, and then loads bare doubles.
(define (subject v n) (and v (do ((i 0 (+ i 1)) (sum 0.0 (+ sum (vector-ref v i)))) ((>= i n) sum))))
(do ((i 0 (+ i 1))) ((= i 30)) (subject (and (< i 2) (make-vector 100 0.5)) 100))
