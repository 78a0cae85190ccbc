;;; R6RS's access to the command line and the exit status.

(define-library (rnrs programs)
  (import (kont primitives) (kont internal control))
  (export command-line exit))
