;;; SRFI 34: exceptions, as R7RS has them.

(define-library (srfi 34)
  (import (scheme base))
  (export with-exception-handler guard raise))
