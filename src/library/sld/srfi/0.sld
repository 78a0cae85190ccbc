;;; SRFI 0: `cond-expand`, as R7RS has it.

(define-library (srfi 0)
  (import (scheme base))
  (export cond-expand))
