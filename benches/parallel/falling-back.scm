;; Tasks that all fall back, and only at their end: each adds its result to a shared vector.
(import (scheme base) (scheme process-context) (scheme time) (scheme write)
        (only (ice-9 threads) par-map))
(include "harness.inc")

(define (fibonacci n) (if (< n 2) n (+ (fibonacci (- n 1)) (fibonacci (- n 2)))))

(define slots (make-vector 2000 0))

(define (task n) (vector-set! slots n (fibonacci (+ 23 (remainder n 4)))))

(measure (lambda (mapper) (mapper task (range 2000)) (sum (vector->list slots))))
