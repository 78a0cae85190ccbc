;;; Guile's `format`.
(define-library (ice-9 format)
  (import (only (kont primitives) %guile-format))
  (export (rename %guile-format format)))
