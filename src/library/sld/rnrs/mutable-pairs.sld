;;; R6RS's procedures that change a pair.

(define-library (rnrs mutable-pairs)
  (import (kont primitives))
  (export set-car! set-cdr!))
