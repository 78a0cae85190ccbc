;;; The standard procedures that take more in a file without `import` than R7RS allows.

(define-library (kont lenient)
  (import (kont syntax) (only (kont primitives) %%error %remove %remove! format procedure?)
          (prefix (kont internal control) standard-) (prefix (only (srfi 1) remove remove!) standard-))
  (export eval format remove remove! (rename %%error error))
  (begin
    ;; `list` without the elements that satisfy `test`. If that is no procedure, it is as in R6RS:
    ;; `list` without the elements that are `equal?` to it.
    (define (remove test list)
      (if (procedure? test) (standard-remove test list) (%remove test list)))
    (declare remove returns)

    ;; As `remove`, but it unlinks the elements from `list` itself.
    (define (remove! test list)
      (if (procedure? test) (standard-remove! test list) (%remove! test list)))

    ;; Evaluates the datum `expression` in `environment`, by default the interaction environment.
    (define eval
      (case-lambda
        ((expression) (standard-eval expression (standard-interaction-environment)))
        ((expression environment) (standard-eval expression environment))))))
