;;; Chez Scheme's own operators on continuations, and its way into the debugger.

(define-library (kont internal chez-control)
  (export (rename call-with-current-continuation call/1cc) break)
  (import (scheme base) (only (srfi 1) break)))
