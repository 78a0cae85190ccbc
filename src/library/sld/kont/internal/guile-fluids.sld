;;; Guile's places that hold a value: fluids, variables, hooks, and the properties of objects.

(define-library (kont internal guile-fluids)
  (import (scheme base) (scheme case-lambda) (kont internal expect)
          (only (kont primitives) %error %parameter? %unique remq) (only (srfi 1) every)
          (only (srfi 69) hash-table-ref/default hash-table-set! make-hash-table))
  (export make-fluid (rename make-fluid make-thread-local-fluid) make-unbound-fluid fluid?
          fluid-bound? fluid-ref fluid-set! fluid-unset! with-fluids with-fluid* with-fluids*
          parameter? (rename make-parameter make-mutable-parameter)
          make-variable make-undefined-variable variable? variable-bound? variable-ref variable-set!
          variable-unset!
          make-hook hook? hook-empty? hook->list add-hook! remove-hook! reset-hook! run-hook
          object-property object-properties set-object-property!
          (rename object-property procedure-property)
          (rename set-object-property! set-procedure-property!))
  (begin
    (define unbound (%unique "unbound"))

    (define (bound-value who value place)
      (if (eq? value unbound) (%error who 'other "there is no value in" place) value))

    ;;; Fluids

    ;; Whether an object is a fluid.
    (define-record-type fluid (new-fluid value) fluid? (value fluid-value set-fluid-value!))

    (define-syntax expect-fluid (syntax-rules () ((_ who fluid) (expect who fluid? "a fluid" fluid))))

    ;; A new fluid that holds `value`, or `#f`.
    (define make-fluid (case-lambda (() (new-fluid #f)) ((value) (new-fluid value))))

    ;; A new fluid that holds nothing.
    (define (make-unbound-fluid) (new-fluid unbound))

    ;; Whether `fluid` holds a value.
    (define (fluid-bound? fluid)
      (expect-fluid 'fluid-bound? fluid)
      (not (eq? (fluid-value fluid) unbound)))

    ;; The value of `fluid`.
    (define (fluid-ref fluid)
      (expect-fluid 'fluid-ref fluid)
      (bound-value 'fluid-ref (fluid-value fluid) fluid))

    ;; Changes the value of `fluid`, until the innermost `with-fluids` of it is left.
    (define (fluid-set! fluid value) (expect-fluid 'fluid-set! fluid) (set-fluid-value! fluid value))

    ;; Leaves `fluid` without a value.
    (define (fluid-unset! fluid) (expect-fluid 'fluid-unset! fluid) (set-fluid-value! fluid unbound))

    ;; Calls `thunk` while `fluid` holds `value`.
    (define (with-fluid* fluid value thunk)
      (expect-fluid 'with-fluid* fluid)
      (expect 'with-fluid* procedure? "a procedure" thunk)
      (let ((swap! (lambda ()
                     (let ((current (fluid-value fluid)))
                       (set-fluid-value! fluid value)
                       (set! value current)))))
        (dynamic-wind swap! thunk swap!)))

    ;; Calls `thunk` while each of `fluids` holds its element of `values`.
    (define (with-fluids* fluids values thunk)
      (unless (= (expect-list 'with-fluids* fluids) (expect-list 'with-fluids* values))
        (%error 'with-fluids* 'out-of-range "expected a value for each fluid, got" values))
      (expect 'with-fluids* (lambda (list) (every fluid? list)) "a list of fluids" fluids)
      (expect 'with-fluids* procedure? "a procedure" thunk)
      (if (null? fluids)
          (thunk)
          (with-fluid* (car fluids) (car values)
            (lambda () (with-fluids* (cdr fluids) (cdr values) thunk)))))

    ;; `(with-fluids ((fluid value) …) body …)` evaluates the body while each fluid holds its value.
    (define-syntax with-fluids
      (syntax-rules ()
        ((_ ((fluid value)) body1 body2 ...) (with-fluid* fluid value (lambda () body1 body2 ...)))
        ((_ ((fluid value) ...) body1 body2 ...)
         (with-fluids* (list fluid ...) (list value ...) (lambda () body1 body2 ...)))))

    ;; Whether `object` is a parameter.
    (define (parameter? object) (%parameter? object))

    ;;; Variables

    ;; Whether an object is a variable.
    (define-record-type variable (new-variable value) variable? (value value-of set-value!))

    (define-syntax expect-variable
      (syntax-rules () ((_ who variable) (expect who variable? "a variable" variable))))

    ;; A new variable that holds `value`.
    (define (make-variable value) (new-variable value))

    ;; A new variable that holds nothing.
    (define (make-undefined-variable) (new-variable unbound))

    ;; Whether `variable` holds a value.
    (define (variable-bound? variable)
      (expect-variable 'variable-bound? variable)
      (not (eq? (value-of variable) unbound)))

    ;; The value of `variable`.
    (define (variable-ref variable)
      (expect-variable 'variable-ref variable)
      (bound-value 'variable-ref (value-of variable) variable))

    ;; Stores `value` in `variable`.
    (define (variable-set! variable value)
      (expect-variable 'variable-set! variable)
      (set-value! variable value))

    ;; Leaves `variable` without a value.
    (define (variable-unset! variable)
      (expect-variable 'variable-unset! variable)
      (set-value! variable unbound))

    ;;; Hooks

    ;; Whether an object is a hook.
    (define-record-type hook (new-hook procedures) hook? (procedures procedures set-procedures!))

    (define (procedures-of who hook) (expect who hook? "a hook" hook) (procedures hook))

    ;; A new, empty list of procedures to be run together. Their arity may be given, and is not checked.
    (define make-hook (case-lambda (() (new-hook '())) ((arity) (new-hook '()))))

    ;; Whether `hook` has no procedure.
    (define (hook-empty? hook) (null? (procedures-of 'hook-empty? hook)))

    ;; A list of the procedures of `hook`.
    (define (hook->list hook) (list-copy (procedures-of 'hook->list hook)))

    ;; Makes `procedure` the first of `hook`, or the last if `last?` is true.
    (define add-hook!
      (case-lambda
        ((hook procedure) (add-hook! hook procedure #f))
        ((hook procedure last?)
         (expect 'add-hook! procedure? "a procedure" procedure)
         (let ((others (remq procedure (procedures-of 'add-hook! hook))))
           (set-procedures! hook (if last? (append others (list procedure)) (cons procedure others)))))))

    ;; Removes `procedure` from `hook`.
    (define (remove-hook! hook procedure)
      (set-procedures! hook (remq procedure (procedures-of 'remove-hook! hook))))

    ;; Removes every procedure from `hook`.
    (define (reset-hook! hook) (procedures-of 'reset-hook! hook) (set-procedures! hook '()))

    ;; Calls each procedure of `hook` with the arguments.
    (define (run-hook hook . arguments)
      (for-each (lambda (procedure) (apply procedure arguments)) (procedures-of 'run-hook hook)))

    ;;; Properties

    (define properties (make-hash-table eqv?))

    ;; An association list of the properties of `object`.
    (define (object-properties object) (hash-table-ref/default properties object '()))

    ;; The property of `object` that `key` names, or `#f`.
    (define (object-property object key)
      (cond ((assq key (object-properties object)) => cdr) (else #f)))

    ;; Gives `object` a property, and returns `value`. The object is then never collected.
    (define (set-object-property! object key value)
      (let ((known (object-properties object)))
        (cond ((assq key known) => (lambda (pair) (set-cdr! pair value)))
              (else (hash-table-set! properties object (cons (cons key value) known))))
        value))))
