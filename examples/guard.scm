;; `add-car` is compiled for fixnums, and then meets a flonum. docs/architecture.md follows it.
(define (add-car pair n) (+ (car pair) n))
(add-car '(1) 2)
(add-car '(3) 4)
(add-car '(5) 6)
(display (add-car '(0.5) 8))
(newline)
