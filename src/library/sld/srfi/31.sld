;;; SRFI 31: an expression that refers to its own value.

(define-library (srfi 31)
  (import (scheme base))
  (export rec)
  (begin
    ;; `(rec name expression)` is the value of the expression, in which `name` stands for that
    ;; value. `(rec (name . parameters) body …)` does so for a `lambda`.
    (define-syntax rec
      (syntax-rules ()
        ((_ (name . parameters) . body) (rec name (lambda parameters . body)))
        ((_ name expression) (letrec ((name expression)) name))))))
