;;; Guile's module with `array-copy`.

(define-library (ice-9 arrays)
  (export (import (only (kont arrays) array-copy))))
