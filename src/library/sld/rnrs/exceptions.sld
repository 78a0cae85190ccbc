;;; Raising and handling exceptions. These are the very bindings of R7RS.

(define-library (rnrs exceptions)
  (import (scheme base))
  (export with-exception-handler guard raise raise-continuable else =>))
