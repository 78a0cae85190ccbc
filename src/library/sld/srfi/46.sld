;;; SRFI 46: `syntax-rules` with its own ellipsis and with patterns after one, as R7RS has it.

(define-library (srfi 46)
  (import (scheme base))
  (export syntax-rules))
