;; A small function of C on a string, which is encoded for each call.
(import (chezscheme))
(load-shared-object #f)
(define byte-count (foreign-procedure "strlen" (string) size_t))

(write (do ((n 0 (+ n 1)) (sum 0 (+ sum (byte-count "a string of some length")))) ((= n 10000000) sum)))
(newline)
