;; A small function of C on doubles, called from a hot loop.
(import (chezscheme))
(load-shared-object #f)
(define with-sign (foreign-procedure "copysign" (double double) double))

(write (do ((n 0 (+ n 1)) (x 0.5 (fl- x (with-sign 3.0 x)))) ((= n 100000001) x)))
(newline)
