;;; Guile's other name for SRFI 2.

(define-library (ice-9 and-let-star)
  (export (import (srfi 2))))
