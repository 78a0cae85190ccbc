;;; Guile's module with `copy-tree`.

(define-library (ice-9 copy-tree)
  (export (import (only (kont internal guile-lists) copy-tree))))
