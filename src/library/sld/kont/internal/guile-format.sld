;;; Guile's formatted output.

(define-library (kont internal guile-format)
  (import (only (kont primitives) %simple-format))
  (export (rename %simple-format format) (rename %simple-format simple-format)))
