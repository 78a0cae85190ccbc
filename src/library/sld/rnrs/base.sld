;;; The core of R6RS.

(define-library (rnrs base)
  (import (except (kont primitives) error log) (prefix (only (kont primitives) log) complex-)
          (kont syntax) (kont internal syntax) (kont internal control) (kont internal lists) (kont internal text)
          (kont internal vectors) (kont internal errors))
  (export * + - ... / < <= = => > >= _ abs acos and angle append apply asin assert assertion-violation
          atan begin boolean=? boolean? caaaar caaadr caaar caadar caaddr caadr
          caar cadaar cadadr cadar caddar cadddr caddr cadr call-with-current-continuation
          call-with-values call/cc car case cdaaar cdaadr cdaar cdadar cdaddr cdadr cdar cddaar
          cddadr cddar cdddar cddddr cdddr cddr cdr ceiling char->integer char<=? char<? char=?
          char>=? char>? char? complex? cond cons cos define define-syntax denominator div
          div-and-mod div0 div0-and-mod0 dynamic-wind else eq? equal? eqv? error even? exact
          exact-integer-sqrt exact? exp expt finite? floor for-each gcd identifier-syntax if
          imag-part inexact inexact? infinite? integer->char integer-valued? integer? lambda lcm
          length let let* let*-values (rename splicing-let-syntax let-syntax) let-values letrec
          letrec* (rename splicing-letrec-syntax letrec-syntax) list list->string list->vector
          list-ref list-tail list? log magnitude make-polar make-rectangular make-string
          make-vector map max min mod mod0 nan? negative? not null? number->string number?
          numerator odd? or pair? positive? procedure? quasiquote quote rational-valued? rational?
          rationalize real-part real-valued? real? reverse round set! sin sqrt string string->list
          string->number string->symbol string-append string-copy string-for-each string-length
          string-ref string<=? string<? string=? string>=? string>? string? substring
          symbol->string symbol=? symbol? syntax-rules tan truncate unquote unquote-splicing values
          vector vector->list vector-fill! vector-for-each vector-length vector-map vector-ref
          vector-set! vector? zero?)
  (begin
    ;; Whether `object` is a number whose imaginary part is zero, exact or not.
    (define (real-valued? object) (and (number? object) (zero? (imag-part object))))

    ;; Whether `object` is a number that equals a rational one.
    (define (rational-valued? object) (and (real-valued? object) (rational? (real-part object))))

    ;; Whether `object` is a number that equals an integer.
    (define (integer-valued? object) (and (real-valued? object) (integer? (real-part object))))

    (define-syntax expect-finite
      (syntax-rules ()
        ((_ who x)
         (when (and (flonum? x) (not (flfinite? x))) (%wrong-type who "a finite number" x)))))

    ;; Two values: what `div` and `mod` give.
    (define (div-and-mod x y)
      (expect-finite 'div-and-mod x)
      (values (div x y) (mod x y)))

    ;; Two values: what `div0` and `mod0` give.
    (define (div0-and-mod0 x y)
      (expect-finite 'div0-and-mod0 x)
      (values (div0 x y) (mod0 x y)))

    (define (no-logarithm) (%error 'log 'out-of-range "there is no logarithm of an exact" 0))

    ;; The logarithm of `z`, natural or to `base`. Unlike R7RS's, it refuses an exact zero.
    (define log
      (case-lambda
        ((z) (if (eq? z 0) (no-logarithm) (complex-log z)))
        ((z base) (if (or (eq? z 0) (eq? base 0)) (no-logarithm) (complex-log z base)))))))
