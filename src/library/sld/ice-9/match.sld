;;; Guile's pattern matcher, which is `(kont match)`.

(define-library (ice-9 match)
  (export (import (kont match))))
