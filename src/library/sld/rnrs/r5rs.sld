;;; The names of R5RS that the rest of R6RS leaves out.

(define-library (rnrs r5rs)
  (import (kont primitives) (kont syntax) (rename (kont internal control) (force force-promise)))
  (export exact->inexact inexact->exact quotient remainder modulo delay force null-environment
          scheme-report-environment)
  (begin
    ;; The value of `promise`. As in Chez Scheme, that may also be a procedure of no arguments.
    (define (force promise) (if (procedure? promise) (promise) (force-promise promise)))))
