;;; The standard procedures that take more in a file without `import` than R7RS allows.

(define-library (kont lenient)
  (import (kont syntax) (only (kont primitives) %%error) (prefix (kont internal control) standard-))
  (export eval (rename %%error error))
  (begin
    ;; Evaluates the datum `expression` in `environment`, by default the interaction environment.
    (define eval
      (case-lambda
        ((expression) (standard-eval expression (standard-interaction-environment)))
        ((expression environment) (standard-eval expression environment))))))
