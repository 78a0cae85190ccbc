;;; Guile's procedures with optional and named parameters.
;;;
;;; With only optional parameters, the body is a plain procedure of them all, which a clause for each
;;; count of arguments reaches once it has filled in the defaults. With named ones, a single loop
;;; goes along the list of arguments. Defaults are evaluated from left to right.

(define-library (kont internal optionals)
  (import (scheme base) (scheme case-lambda)
          (only (kont primitives) %error %unique keyword? symbol->keyword))
  (export define* lambda* case-lambda* let-optional let-optional* let-keywords let-keywords*)
  (begin
    ;; `(define* (name parameter …) body …)` defines a `lambda*`.
    (define-syntax define*
      (syntax-rules ()
        ((_ (name . parameters) . body)
         (define name (sort-parameters required parameters (() () () #f) (make-procedure name body))))
        ((_ name value) (define name value))))

    ;; `(lambda* (required … #:optional parameter … #:key parameter … #:rest name) body …)` is a
    ;; procedure. A parameter is a name, which is `#f` unless it is given, or `(name default)`. After
    ;; the keys, `#:allow-other-keys` lets a call have keywords that the procedure does not know.
    (define-syntax lambda*
      (syntax-rules ()
        ((_ parameters . body)
         (sort-parameters required parameters (() () () #f) (make-procedure procedure body)))))

    ;; `(case-lambda* (parameters body …) …)` is a procedure that calls the first `lambda*` which
    ;; takes its arguments.
    (define-syntax case-lambda*
      (syntax-rules ()
        ((_ (parameters . body) ...)
         (lambda arguments
           (cond ((sort-parameters required parameters (() () () #f) (takes? arguments))
                  (apply (lambda* parameters . body) arguments))
                 ...
                 (else (%error 'case-lambda* 'arity "no clause takes the arguments" arguments)))))
        ((_ documentation clause ...) (case-lambda* clause ...))))

    ;; Expands to `(next argument … requireds optionals keys allows-others? rest)`. Each key is its
    ;; name, its default, the expression of its keyword, and two temporaries.
    (define-syntax sort-parameters
      (syntax-rules (#:optional #:key #:rest #:allow-other-keys required optional key)
        ((_ kind (#:optional . more) . state) (sort-parameters optional more . state))
        ((_ kind (#:key . more) . state) (sort-parameters key more . state))
        ((_ kind (#:rest rest) . state) (sort-parameters kind rest . state))
        ((_ kind (#:allow-other-keys . more) (rs os ks others?) next)
         (sort-parameters kind more (rs os ks #t) next))
        ((_ required (new . more) ((r ...) . others) next)
         (sort-parameters required more ((r ... new) . others) next))
        ((_ optional ((new default) . more) (rs (o ...) . others) next)
         (sort-parameters optional more (rs (o ... (new default)) . others) next))
        ((_ key ((new default) . more) . state)
         (sort-parameters key ((new default (symbol->keyword 'new)) . more) . state))
        ((_ key ((new default keyword) . more) (rs os (k ...) others?) next)
         (sort-parameters key more (rs os (k ... (new default keyword tag given)) others?) next))
        ((_ kind ((part ...) . more) . state)
         (syntax-error "expected a parameter or (parameter default), found" (part ...)))
        ((_ kind (new . more) . state) (sort-parameters kind ((new #f) . more) . state))
        ((_ kind rest (sorted ...) (next ...)) (next ... sorted ... rest))))

    (define-syntax make-procedure
      (syntax-rules ()
        ((_ name body (r ...) () () #f rest) (lambda (r ... . rest) . body))
        ((_ name body (r ...) ((o default) ...) () #f ())
         (let ((full (named name (lambda (r ... o ...) . body))))
           (named name (by-count (full r ... o ...) (r ...) ((o default) ...) ()))))
        ((_ name body (r ...) os () #f rest)
         (named name (lambda (r ... . left) (take-optionals left pair? os (let ((rest left)) . body)))))
        ((_ name body rs os ks others? ()) (with-keys name body rs os ks others? #f rest))
        ((_ name body rs os ks others? rest) (with-keys name body rs os ks others? #t rest))))

    (define-syntax named
      (syntax-rules () ((_ name procedure) (let ((name procedure)) name))))

    ;; A clause for each number of arguments.
    (define-syntax by-count
      (syntax-rules ()
        ((_ call given () (clause ...)) (case-lambda clause ... (given call)))
        ((_ call (given ...) ((o default) . more) (clause ...))
         (by-count call (given ... o) more
                   (clause ... ((given ...) (let* ((o default) . more) call)))))))

    ;; Takes arguments off the list `left` for as long as that satisfies `more?`.
    (define-syntax take-optionals
      (syntax-rules ()
        ((_ left more? () body) body)
        ((_ left more? ((o default) . others) body)
         (let* ((is-given (more? left))
                (o (if is-given (car left) default))
                (left (if is-given (cdr left) left)))
           (take-optionals left more? others body)))))

    (define (positional? arguments) (and (pair? arguments) (not (keyword? (car arguments)))))

    (define absent (%unique "absent"))

    (define-syntax with-keys
      (syntax-rules ()
        ((_ name body (r ...) os ((k default keyword tag given) ...) others? has-rest? rest)
         (let ((tag keyword) ...)
           (named name
             (lambda (r ... . left)
               (take-optionals left positional? os
                 (let scan ((arguments left) (given absent) ...)
                   (cond ((null? arguments)
                          (let* ((rest left) (k (if (eq? given absent) default given)) ...) . body))
                         ((and (or (eq? (car arguments) tag) ...) (pair? (cdr arguments)))
                          (scan (cddr arguments)
                                (if (eq? (car arguments) tag) (cadr arguments) given) ...))
                         (else (scan (skip 'name arguments others? has-rest?) given ...)))))))))))

    ;; The arguments after one that is not a known keyword with its value.
    (define (skip who arguments allows-others? has-rest?)
      (let ((is-keyword (keyword? (car arguments))))
        (cond ((and is-keyword (null? (cdr arguments)) (not has-rest?))
               (%error who 'arity "no value follows" (car arguments)))
              ((and is-keyword (pair? (cdr arguments)) (or allows-others? has-rest?)) (cddr arguments))
              (has-rest? (cdr arguments))
              (else (%error who 'arity "this is none of its keywords:" (car arguments))))))

    (define-syntax takes?
      (syntax-rules ()
        ((_ arguments (r ...) (o ...) ks others? rest)
         (fits? arguments (length '(r ...)) (length '(o ...)) (pair? 'ks) (symbol? 'rest)))))

    (define (fits? arguments required optional has-keys? has-rest?)
      (and (>= (length arguments) required)
           (let loop ((left (list-tail arguments required)) (optional optional))
             (or has-rest?
                 (null? left)
                 (and has-keys? (keyword? (car left)))
                 (and (> optional 0) (loop (cdr left) (- optional 1)))))))

    ;; `(let-optional* list (parameter …) body …)` binds optional parameters to the elements of the
    ;; variable `list`, and that variable to what is left.
    (define-syntax let-optional*
      (syntax-rules ()
        ((_ list (parameter ...) . body)
         (apply (lambda* (#:optional parameter ... #:rest list) . body) list))))

    ;; `(let-keywords* list allows-others? (parameter …) body …)` binds named parameters to the
    ;; keywords in `list`.
    (define-syntax let-keywords*
      (syntax-rules ()
        ((_ list #f (parameter ...) . body) (apply (lambda* (#:key parameter ...) . body) list))
        ((_ list #t (parameter ...) . body)
         (apply (lambda* (#:key parameter ... #:allow-other-keys) . body) list))))

    ;; As `let-optional*`, but no default sees the parameters.
    (define-syntax let-optional
      (syntax-rules () ((_ list parameters . body) (apart (let-optional* list) parameters () () body))))

    ;; As `let-keywords*`, but no default sees the parameters.
    (define-syntax let-keywords
      (syntax-rules ()
        ((_ list others? parameters . body) (apart (let-keywords* list others?) parameters () () body))))

    (define-syntax apart
      (syntax-rules ()
        ((_ (start ...) () parameters thunks body) (let thunks (start ... parameters . body)))
        ((_ start ((name default) . more) (parameter ...) thunks body)
         (apart start more (parameter ... (name (thunk))) ((thunk (lambda () default)) . thunks) body))
        ((_ start (name . more) (parameter ...) thunks body)
         (apart start more (parameter ... name) thunks body))))))
