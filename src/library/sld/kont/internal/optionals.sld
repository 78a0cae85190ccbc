;;; Guile's procedures with optional and named parameters.
;;;
;;; A keyword such as `#:size` is a symbol. The body is a plain procedure of all the parameters,
;;; which each way of calling reaches once it has filled in the defaults from left to right.

(define-library (kont internal optionals)
  (import (scheme base) (scheme case-lambda) (only (kont primitives) %error))
  (export define* lambda*)
  (begin
    ;; `(define* (name parameter …) body …)` defines a `lambda*`.
    (define-syntax define*
      (syntax-rules ()
        ((_ (name . parameters) . body)
         (define name (sort-parameters required parameters (() () ()) name body)))
        ((_ name value) (define name value))))

    ;; `(lambda* (required … #:optional parameter … #:key parameter … #:rest name) body …)` is a
    ;; procedure. A parameter is a name, which is `#f` unless it is given, or `(name default)`.
    (define-syntax lambda*
      (syntax-rules ()
        ((_ parameters . body) (sort-parameters required parameters (() () ()) procedure body))))

    (define-syntax sort-parameters
      (syntax-rules (#:optional #:key #:rest #:allow-other-keys required optional key)
        ((_ kind (#:optional . more) . state) (sort-parameters optional more . state))
        ((_ kind (#:key . more) . state) (sort-parameters key more . state))
        ((_ kind (#:rest rest) . state) (sort-parameters kind rest . state))
        ((_ kind (#:allow-other-keys . more) . state)
         (syntax-error "kont has no #:allow-other-keys; with #:rest, other keywords are allowed"))
        ((_ required (new . more) ((r ...) os ks) . state)
         (sort-parameters required more ((r ... new) os ks) . state))
        ((_ optional ((new default) . more) (rs (o ...) ks) . state)
         (sort-parameters optional more (rs (o ... (new default)) ks) . state))
        ((_ key ((new default) . more) (rs os (k ...)) . state)
         (sort-parameters key more (rs os (k ... (new default))) . state))
        ((_ kind ((part ...) . more) . state)
         (syntax-error "expected a parameter or (parameter default), found" (part ...)))
        ((_ kind (new . more) . state) (sort-parameters kind ((new #f) . more) . state))
        ((_ kind rest ((r ...) () ()) name body) (lambda (r ... . rest) . body))
        ((_ kind () ((r ...) ((o default) ...) ()) name body)
         (with-body (full name (r ... o ...) body)
           (by-count (full r ... o ...) (r ...) ((o default) ...) ())))
        ((_ kind () (rs os ((k default) ...)) name body)
         (by-list name rs os ((k default) ...) rest (check-keywords 'name rest '(k ...)) body))
        ((_ kind rest (rs os ks) name body) (by-list name rs os ks rest #t body))))

    ;; The inner `let` gives the procedure its name.
    (define-syntax with-body
      (syntax-rules ()
        ((_ (full name parameters body) expression)
         (let ((full (let ((name (lambda parameters . body))) name)))
           (let ((name expression)) name)))))

    ;; A clause for each number of arguments.
    (define-syntax by-count
      (syntax-rules ()
        ((_ call given () (clause ...)) (case-lambda clause ... (given call)))
        ((_ call (given ...) ((o default) . more) (clause ...))
         (by-count call (given ... o) more
                   (clause ... ((given ...) (let* ((o default) . more) call)))))))

    ;; Takes the arguments off the list `rest`. A keyword ends the optional ones if there are keys.
    (define-syntax by-list
      (syntax-rules ()
        ((_ name (r ...) ((o o-default) ...) ((k k-default) ...) rest check body)
         (lambda (r ... . left)
           (define (next?) (and (pair? left) (or (null? '(k ...)) (not (keyword? (car left))))))
           (define (next!) (let ((value (car left))) (set! left (cdr left)) value))
           (let* ((o (if (next?) (next!) o-default)) ...)
             (let ((rest left)) check)
             (let* ((k (let ((found (find-keyword 'k left))) (if found (car found) k-default))) ...
                    (rest left))
               . body))))))

    (define (keyword? object)
      (and (symbol? object)
           (let ((text (symbol->string object)))
             (and (> (string-length text) 2) (string=? (substring text 0 2) "#:")))))

    (define (keyword-for? name object)
      (and (keyword? object) (string=? (string-copy (symbol->string object) 2) (symbol->string name))))

    ;; The arguments after the last keyword for `name`, or `#f`.
    (define (find-keyword name arguments)
      (and (pair? arguments)
           (pair? (cdr arguments))
           (if (keyword? (car arguments))
               (or (find-keyword name (cddr arguments))
                   (and (keyword-for? name (car arguments)) (cdr arguments)))
               (find-keyword name (cdr arguments)))))

    (define (check-keywords who arguments names)
      (cond ((null? arguments))
            ((not (member (car arguments) names (lambda (object name) (keyword-for? name object))))
             (%error who 'arity "this is none of its keywords:" (car arguments)))
            ((null? (cdr arguments)) (%error who 'arity "no value follows" (car arguments)))
            (else (check-keywords who (cddr arguments) names))))))
