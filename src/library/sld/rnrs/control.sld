;;; R6RS's further forms of control.

(define-library (rnrs control)
  (import (kont syntax))
  (export when unless do case-lambda))
