;;; The names of R5RS that the rest of R6RS leaves out.

(define-library (rnrs r5rs)
  (import (kont primitives) (kont internal control))
  (export exact->inexact inexact->exact quotient remainder modulo delay force null-environment
          scheme-report-environment))
