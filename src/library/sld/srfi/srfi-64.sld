;;; SRFI 64 as Guile has it: `test-equal` looks inside records.

(define-library (srfi srfi-64)
  (import (scheme base) (only (kont primitives) %record-equal?)
          (only (kont internal test-suites) compare))
  (export test-equal (import (srfi 64)))
  (begin
    ;; `(test-equal [name] expected actual)` passes if the values are `equal?`, records by their
    ;; fields.
    (define-syntax test-equal
      (syntax-rules () ((_ . operands) (compare %record-equal? . operands))))))
