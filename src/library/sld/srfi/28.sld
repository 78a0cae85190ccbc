;;; SRFI 28: `format` with a string alone, which SRFI 48's accepts too.

(define-library (srfi 28)
  (import (srfi 48))
  (export format))
