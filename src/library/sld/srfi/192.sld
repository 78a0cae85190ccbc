;;; Positions of ports.

(define-library (srfi 192)
  (export (import (only (rnrs io ports)
                        port-has-port-position? port-position port-has-set-port-position!?
                        set-port-position! i/o-invalid-position-error?
                        make-i/o-invalid-position-error))))
