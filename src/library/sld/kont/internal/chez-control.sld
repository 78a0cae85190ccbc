;;; Chez Scheme's own operators on continuations.

(define-library (kont internal chez-control)
  (export (rename call-with-current-continuation call/1cc))
  (import (scheme base)))
