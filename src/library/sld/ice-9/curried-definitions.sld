;;; Guile's definitions of procedures that return procedures, as `(define ((adder a) b) (+ a b))`.

(define-library (ice-9 curried-definitions)
  (import (scheme base) (kont internal optionals))
  (export (rename define-curried define) (rename define-curried* define*)
          (import (only (kont internal guile-syntax) define-public)))
  (begin
    ;; `define`, whose name may itself be a list of a name and parameters.
    (define-syntax define-curried
      (syntax-rules ()
        ((_ ((head . outer) . inner) . body) (define-curried (head . outer) (lambda inner . body)))
        ((_ . plain) (define . plain))))

    ;; The same for `define*`.
    (define-syntax define-curried*
      (syntax-rules ()
        ((_ ((head . outer) . inner) . body) (define-curried* (head . outer) (lambda* inner . body)))
        ((_ . plain) (define* . plain))))))
