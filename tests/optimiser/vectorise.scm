;; Each instruction doubles two elements.
(define (subject v n) (and v (do ((i 0 (+ i 1))) ((>= i n)) (vector-set! v i (* 2.0 (vector-ref v i))))))
(do ((i 0 (+ i 1))) ((= i 30)) (subject (and (< i 2) (make-vector 100 0.5)) 100))
