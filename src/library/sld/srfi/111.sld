;;; SRFI 111: boxes, each of which holds one value.

(define-library (srfi 111)
  (import (kont primitives))
  (export box box? unbox set-box!))
