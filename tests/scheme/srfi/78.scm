;; SRFI 78 counts its checks, and reports as much as its mode says.
(import (scheme base) (scheme write) (srfi 42) (srfi 78))

(check (+ 1 1) => 2)
(check-set-mode! 'report-failed)
(check 1 (=> =) 1.0)
(check-ec (:range n 5) (< n 9) => #t)
(check-ec (:range n 5) (* n n) => (+ n n) (n))
(check-set-mode! 'off)
(check (car '()) => 1)
(check-set-mode! 'summary)
(check-report)
(write (let ((before (check-passed? 3))) (check-reset!) (list before (check-passed? 0))))
(newline)
