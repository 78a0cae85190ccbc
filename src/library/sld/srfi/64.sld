;;; SRFI 64: test suites. The simple runner prints on the current output port, and keeps no log
;;; file.

(define-library (srfi 64)
  (export (import (except (kont internal test-suites) compare))))
