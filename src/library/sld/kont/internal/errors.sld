;;; The ways to signal an error that the base library of R6RS has.

(define-library (kont internal errors)
  (import (kont primitives) (kont syntax))
  (export (rename %%%error error) assertion-violation assert)
  (begin
    ;; `(assert expression detail …)` returns the value of the expression, unless that is `#f`. Then
    ;; it raises an error that shows the expression and the details, such as a message.
    (define-syntax assert
      (syntax-rules ()
        ((_ expression detail ...)
         (or expression (%assertion-error "assertion failed:" 'expression detail ...)))))))
