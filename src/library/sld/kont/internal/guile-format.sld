;;; Guile's formatted output.

(define-library (kont internal guile-format)
  (import (only (kont primitives) %guile-format))
  (export (rename %guile-format format) (rename %guile-format simple-format)))
