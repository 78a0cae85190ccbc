;;; Boxes, with what Chez Scheme adds to those of SRFI 111.

(define-library (kont internal boxes)
  (import (kont primitives) (kont syntax))
  (export box box? unbox set-box! box-cas!)
  (begin
    ;; Makes the box hold `new` if it holds `old`, by `eq?`, and tells whether it did.
    (define (box-cas! boxed old new)
      (unless (box? boxed) (%wrong-type 'box-cas! "a box" boxed))
      (and (eq? (unbox boxed) old) (begin (set-box! boxed new) #t)))))
