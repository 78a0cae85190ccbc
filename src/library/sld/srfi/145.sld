;;; SRFI 145: assumptions, which kont always checks.

(define-library (srfi 145)
  (import (only (kont) assert))
  (export (rename assert assume)))
