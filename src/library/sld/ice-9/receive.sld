;;; Guile's module with SRFI 8's `receive`.

(define-library (ice-9 receive)
  (export (import (srfi 8))))
