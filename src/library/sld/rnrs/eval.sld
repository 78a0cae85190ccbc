;;; Evaluation of data as code.

(define-library (rnrs eval)
  (import (kont internal control))
  (export eval environment))
