;;; Guile's evaluation of text.

(define-library (ice-9 eval-string)
  (export (import (only (kont internal guile-system) eval-string))))
