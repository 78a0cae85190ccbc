;;; Chez Scheme's generated symbols, property lists and values of top-level variables.

(define-library (kont internal chez-symbols)
  (import (only (rnrs syntax-case) syntax)
          (kont primitives) (kont syntax) (kont internal control)
          (only (srfi 69) make-hash-table hash-table-ref/default hash-table-set! hash-table-delete!))
  (export gensym gensym? gensym-prefix gensym-count gensym->unique-string putprop getprop remprop
          property-list top-level-value set-top-level-value!
          define-top-level-value top-level-bound?)
  (begin
    (define-syntax expect-symbol
      (syntax-rules ()
        ((_ who object) (unless (symbol? object) (%wrong-type who "a symbol" object)))))

    ;;; Generated symbols

    ;; The parameter that holds the start of the names that `gensym` makes.
    (define gensym-prefix (make-parameter "g"))

    ;; The parameter that holds the number of the next name that `gensym` makes.
    (define gensym-count (make-parameter 0))

    ;; A new symbol that is `eq?` to no other, named `name` or by `gensym-prefix` and `gensym-count`.
    ;; One `unique` name always gives the same symbol.
    (define gensym
      (case-lambda
        (()
         (let ((count (gensym-count)) (prefix (gensym-prefix)))
           (gensym-count (+ count 1))
           (let ((prefix (if (symbol? prefix) (symbol->string prefix) prefix)))
             (if (and (string? prefix) (fixnum? count))
                 (%numbered-symbol prefix count)
                 (gensym (string-append prefix (number->string count)))))))
        ((name)
         (unless (string? name) (%wrong-type 'gensym "a string" name))
         (string->uninterned-symbol name))
        ((name unique)
         (unless (string? unique) (%wrong-type 'gensym "a string" unique))
         (unless (string? name) (%wrong-type 'gensym "a string" name))
         (%gensym name unique))))

    ;; A string that no other generated symbol has, in this run or another.
    (define (gensym->unique-string symbol)
      (unless (gensym? symbol) (%wrong-type 'gensym->unique-string "a generated symbol" symbol))
      (%unique-name symbol))

    ;;; Property lists

    ;; An association list for each symbol that has a property, the newest first.
    (define properties (make-hash-table eq?))

    (define (properties-of who symbol)
      (expect-symbol who symbol)
      (hash-table-ref/default properties symbol '()))

    ;; Gives `symbol` the property `key`, with `value`.
    (define (putprop symbol key value)
      (let* ((all (properties-of 'putprop symbol)) (found (assq key all)))
        (if found (set-cdr! found value) (hash-table-set! properties symbol (alist-cons key value all)))))

    ;; The value of the property `key` of `symbol`, or else `default`, or `#f`.
    (define getprop
      (case-lambda
        ((symbol key) (getprop symbol key #f))
        ((symbol key default)
         (let ((found (assq key (properties-of 'getprop symbol))))
           (if found (cdr found) default)))))

    ;; Takes the property `key` from `symbol`.
    (define (remprop symbol key)
      (let* ((all (properties-of 'remprop symbol)) (rest (remq (assq key all) all)))
        (if (null? rest) (hash-table-delete! properties symbol) (hash-table-set! properties symbol rest))))

    ;; A new list of each key of the properties of `symbol`, followed by its value.
    (define (property-list symbol)
      (let loop ((rest (properties-of 'property-list symbol)))
        (if (null? rest) '() (cons* (caar rest) (cdar rest) (loop (cdr rest))))))

    ;;; Top-level variables

    ;; The value of the variable `symbol` in `environment`, by default the interaction environment.
    (define top-level-value
      (case-lambda
        ((symbol) (top-level-value symbol (interaction-environment)))
        ((symbol environment)
         (let ((found (%host 'value symbol environment)))
           (if (pair? found) (car found) (eval symbol environment))))))

    ;; The driver answers with a procedure that stores its argument in the variable. Where the expander
    ;; must see the store, it answers `#t` to ask for a `set!` and `#f` for a definition.
    (define (store! symbol value environment defines?)
      (let ((setter (%host 'setter symbol environment defines?)))
        (if (procedure? setter)
            (setter value)
            ;; A quotation of the value itself would strip a syntax object.
            (eval (list (if setter (syntax set!) (syntax define))
                        symbol
                        (list (list (syntax quote) (lambda () value))))
                  environment))))

    ;; Assigns the variable `symbol` in `environment`, and defines it if need be.
    (define set-top-level-value!
      (case-lambda
        ((symbol value) (store! symbol value (interaction-environment) #f))
        ((symbol value environment) (store! symbol value environment #f))))

    ;; Defines the variable `symbol` in `environment`.
    (define define-top-level-value
      (case-lambda
        ((symbol value) (store! symbol value (interaction-environment) #t))
        ((symbol value environment) (store! symbol value environment #t))))

    ;; Whether `symbol` names a variable that has a value in `environment`. In a program for Guile, a
    ;; keyword counts too.
    (define top-level-bound?
      (case-lambda
        ((symbol) (top-level-bound? symbol (interaction-environment)))
        ((symbol environment) (%host 'bound? symbol environment))))))
