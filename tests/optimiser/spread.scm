;; `apply` has seen lists of two elements, so for such a list it is a plain call, which is inlined.
(define (difference a b) (- a b))
(define (subject operands) (apply difference operands))
(do ((i 0 (+ i 1))) ((= i 30)) (subject (list i 1)))
