;; A million tasks that are too small for workers, ten times over.
(import (scheme base) (scheme process-context) (scheme time) (scheme write)
        (only (ice-9 threads) par-map))
(include "harness.inc")

(define numbers (range 1000000))

(measure (lambda (mapper)
           (sum (map (lambda (step) (sum (mapper (lambda (n) (+ (* n n) step)) numbers))) (range 10)))))
