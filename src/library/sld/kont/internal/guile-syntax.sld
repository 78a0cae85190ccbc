;;; Guile's modules, and its forms for writing macros.

(define-library (kont internal guile-syntax)
  (import (kont syntax) (kont habits) (kont internal syntax)
          (only (kont internal optionals) define*))
  (export (import (rnrs syntax-case))
          use-modules define-module add-to-load-path current-filename @ @@ import library
          export (rename export re-export) (rename export export-syntax) (rename export export!)
          (rename export re-export-syntax) define-public define*-public
          (rename include include-from-path) define-macro defmacro defmacro-public λ
          define-syntax-rule (rename define-syntax define-syntax-parameter) syntax-parameterize
          identifier-syntax eval-when
          (rename splicing-let-syntax let-syntax) (rename splicing-letrec-syntax letrec-syntax))
  (begin
    ;; `(define-public name expression)` is `define`, and exports the name from the module.
    (define-syntax define-public
      (syntax-rules ()
        ((_ (head . formals) body ...) (define-public head (lambda formals body ...)))
        ((_ name value) (begin (define name value) (export name)))))

    ;; `(define*-public (name parameter …) body …)` is `define*`, and exports the name.
    (define-syntax define*-public
      (syntax-rules ()
        ((_ (name . formals) body ...) (begin (define* (name . formals) body ...) (export name)))))

    ;; `(defmacro-public keyword formals body …)` is `defmacro`, and exports the keyword.
    (define-syntax defmacro-public
      (syntax-rules ()
        ((_ keyword formals body ...) (begin (defmacro keyword formals body ...) (export keyword)))))

    ;; `(define-syntax-rule (keyword . pattern) template)` defines a macro with one rule.
    (define-syntax define-syntax-rule
      (syntax-rules ()
        ((_ (keyword . pattern) documentation ... template)
         (define-syntax keyword (syntax-rules () ((_ . pattern) template))))))))
