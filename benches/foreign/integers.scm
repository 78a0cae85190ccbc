;; A small function of C on an integer, called from a hot loop.
(import (chezscheme))
(load-shared-object #f)
(define absolute (foreign-procedure "labs" (long) long))

(write (do ((n -100000000 (+ n 1)) (sum 0 (+ sum (absolute n)))) ((= n 100000000) sum)))
(newline)
