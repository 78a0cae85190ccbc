;;; SRFI 162: comparators for the common types, which are a part of `(srfi 128)`.

(define-library (srfi 162)
  (export (import (srfi 128))))
