;; Four turns share one jump back.
(define (subject n) (and n (do ((i 0 (+ i 1)) (bits 0 (bitwise-xor bits i))) ((>= i n) bits))))
(do ((i 0 (+ i 1))) ((= i 30)) (subject (and (< i 2) 100)))
