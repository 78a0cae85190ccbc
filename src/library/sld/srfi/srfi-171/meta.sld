;;; Guile's name for `(srfi 171 meta)`.

(define-library (srfi srfi-171 meta)
  (export (import (srfi 171 meta))))
