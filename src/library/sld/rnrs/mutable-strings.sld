;;; R6RS's procedures that change a string.

(define-library (rnrs mutable-strings)
  (import (kont primitives))
  (export string-set! string-fill!))
