;;; The older ways to define a record type: Chez Scheme's `define-record`, and the `define-structure`
;;; of both Chez Scheme and MIT Scheme, which differ in shape.

(define-library (kont internal structures)
  (import (scheme base) (scheme cxr) (rnrs syntax-case) (rnrs records syntactic)
          (only (kont primitives) %error %wrong-type) (only (srfi 1) filter iota last)
          (only (kont internal mit-forms) default-object default-object?))
  (export define-record define-structure)
  (begin
    ;; An identifier made of strings and of other identifiers' names, as if it stood by `context`.
    (define (spell context . parts)
      (define (text part) (if (string? part) part (symbol->string (syntax->datum part))))
      (datum->syntax context (string->symbol (apply string-append (map text parts)))))

    ;; The elements of a form that is a list, or else the form alone.
    (define (elements form)
      (syntax-case form () ((part ...) #'(part ...)) (_ (list form))))

    ;; Each option that starts with the word `key`, as the list of its arguments.
    (define (all-options key options)
      (map cdr (filter (lambda (option) (eq? (syntax->datum (car option)) key))
                       (map elements options))))

    (define (option key options)
      (let ((found (all-options key options))) (and (pair? found) (car found))))

    (define (argument key options default)
      (let ((found (option key options))) (if (pair? found) (car found) default)))

    (define (check-options form options known)
      (for-each (lambda (option)
                  (unless (and (pair? (elements option))
                               (memq (syntax->datum (car (elements option))) known))
                    (syntax-violation #f "there is no such option" form option)))
                options))

    ;;; Chez Scheme

    ;; `(define-record name [parent] (field …) [((field value) …) [(option …)]])` defines
    ;; `make-name`, `name?`, `name-field` and `set-name-field!`. The constructor takes the first
    ;; fields and computes the second. The options are `constructor`, `predicate` and `prefix`.
    (define-syntax define-record
      (lambda (form)
        (syntax-case form ()
          ((_ name base (field ...) . rest)
           (identifier? #'base)
           (chez-record form #'name #'base #'(field ...) #'rest))
          ((_ name (field ...) . rest) (chez-record form #'name #f #'(field ...) #'rest)))))

    (define (chez-record form name base given rest)
      (syntax-case rest ()
        (() (chez-record form name base given #'(() ())))
        ((computed) (chez-record form name base given #'(computed ())))
        ((((computed value) ...) (choice ...))
         (let* ((options #'(choice ...))
                (prefix (syntax->datum (argument 'prefix options #f)))
                (prefix (or prefix (string-append (symbol->string (syntax->datum name)) "-"))))
           (define (name-of field) (last (elements field)))
           (define (clause field)
             (let ((get (spell name prefix (name-of field))) (words (syntax->datum field)))
               (if (and (pair? words) (eq? (car words) 'immutable))
                   #`(immutable #,(name-of field) #,get)
                   #`(mutable #,(name-of field) #,get #,(spell name "set-" get "!")))))
           (check-options form options '(constructor predicate prefix))
           (with-syntax (((own ...) (map name-of given))
                         ((later ...) (map name-of #'(computed ...))))
             #`(define-record-type (#,name #,(argument 'constructor options #t)
                                           #,(argument 'predicate options #t))
                 (nongenerative)
                 (fields #,@(map clause (append given #'(computed ...))))
                 #,@(if base (list #`(parent #,base)) '())
                 #,@(cond ((null? #'(later ...)) '())
                          (base
                           (list #`(protocol
                                    (split-arguments
                                     #,(length given)
                                     (lambda (new own ...)
                                       (let* ((later value) ...) (new own ... later ...)))))))
                          (else
                           (list #'(protocol
                                    (lambda (new)
                                      (lambda (own ...)
                                        (let* ((later value) ...) (new own ... later ...))))))))))))))

    ;; The protocol that gives its last `count` arguments to `finish`, and the others to the parent.
    (define (split-arguments count finish)
      (lambda (next)
        (lambda arguments
          (let split ((own arguments) (theirs '()) (left (- (length arguments) count)))
            (if (> left 0)
                (split (cdr own) (cons (car own) theirs) (- left 1))
                (apply finish (apply next (reverse theirs)) own))))))

    ;; `(define-structure name field …)` defines `make-name`, `name?`, `name-field` and
    ;; `set-name-field!`, as in MIT Scheme. The name may be a list with options, and a field a list
    ;; with its default. `(define-structure (name field …) [((field value) …)])` is Chez Scheme's,
    ;; whose structures are vectors.
    (define-syntax define-structure
      (lambda (form)
        (define (identifiers? forms) (null? (filter (lambda (it) (not (identifier? it))) forms)))
        (syntax-case form ()
          ((_ (name field ...))
           (identifiers? #'(name field ...))
           (chez-structure #'name #'(field ...) '() '()))
          ((_ (name field ...) ((later value) ...))
           (identifiers? #'(name field ... later ...))
           (chez-structure #'name #'(field ...) #'(later ...) #'(value ...)))
          ((_ (name option ...) field ...)
           (identifier? #'name)
           (mit-structure form #'name #'(option ...) (map elements #'(field ...))))
          ((_ name field ...)
           (identifier? #'name)
           (mit-structure form #'name '() (map elements #'(field ...)))))))

    (define (chez-structure name given later values)
      (let ((all (append given later)))
        #`(begin
            (define (#,(spell name "make-" name) #,@given)
              (let* #,(map list later values) (vector '#,name #,@all)))
            (define (#,(spell name name "?") object)
              (tagged-vector? object '#,name #,(+ (length all) 1)))
            #,@(map (lambda (field at)
                      #`(begin
                          (define (#,(spell name name "-" field) structure)
                            (vector-ref structure #,at))
                          (define (#,(spell name "set-" name "-" field "!") structure value)
                            (vector-set! structure #,at value))))
                    all
                    (iota (length all) 1)))))

    (define (tagged-vector? object tag size)
      (and (vector? object) (= (vector-length object) size) (eq? (vector-ref object 0) tag)))

    ;;; MIT Scheme

    (define (tagged-list? object tag size)
      (and (list? object) (= (length object) size) (eq? (car object) tag)))

    ;; Each field is a list of its name, and then perhaps its default and its options.
    (define (mit-structure form name options fields)
      (check-options form options
                     '(constructor keyword-constructor copier predicate conc-name print-procedure
                       type named initial-offset safe-accessors))
      (let* ((prefix (argument 'conc-name options (spell name name "-")))
             (prefix (syntax->datum prefix))
             (prefix (cond ((string? prefix) prefix) (prefix (symbol->string prefix)) (else "")))
             (getters (map (lambda (field) (spell name prefix (car field))) fields))
             (setters (map (lambda (field getter)
                             (and (not (read-only? field)) (spell name "set-" getter "!")))
                           fields getters))
             (predicate (argument 'predicate options (spell name name "?")))
             (copier (and (option 'copier options)
                          (argument 'copier options (spell name "copy-" name)))))
        #`(begin
            #,(if (option 'type options)
                  (sequence-type name options #'make predicate (map car fields) getters setters)
                  (record-type name #'make predicate (map car fields) getters setters))
            #,@(constructors name options #'make fields)
            #,@(if (identifier? copier)
                   (list #`(define (#,copier original)
                             (make #,@(map (lambda (getter) #`(#,getter original)) getters))))
                   '()))))

    (define (read-only? field)
      (let ((found (and (pair? (cdr field)) (memq 'read-only (map syntax->datum (cddr field))))))
        (and found (pair? (cdr found)) (cadr found))))

    ;; The structure's name stays free for the program, and `rtd:name` holds the type.
    (define (record-type name make predicate fields getters setters)
      (define (clause field getter setter)
        (if setter #`(mutable #,field #,getter #,setter) #`(immutable #,field #,getter)))
      (let ((type (spell make name)))
        #`(begin
            (define-record-type (#,type #,make #,predicate)
              (fields #,@(map clause fields getters setters)))
            (define #,(spell name "rtd:" name) (record-type-descriptor #,type)))))

    ;; The structure is a vector or a list: its tag if it is named, unused places, then the fields.
    (define (sequence-type name options make predicate fields getters setters)
      (let* ((vector? (eq? (syntax->datum (argument 'type options #f)) 'vector))
             (named? (option 'named options))
             (unused (make-list (syntax->datum (argument 'initial-offset options 0)) #f))
             (front (if named? (cons #'tag unused) unused)))
        #`(begin
            (define tag #,(argument 'named options #`'#,name))
            (define (#,make #,@fields) (#,(if vector? #'vector #'list) #,@front #,@fields))
            #,@(if (and named? (identifier? predicate))
                   (list #`(define (#,predicate object)
                             (#,(if vector? #'tagged-vector? #'tagged-list?)
                              object tag #,(+ (length front) (length fields)))))
                   '())
            #,@(map (lambda (getter setter at)
                      #`(begin
                          (define (#,getter structure)
                            (#,(if vector? #'vector-ref #'list-ref) structure #,at))
                          #,@(if setter
                                 (list #`(define (#,setter structure value)
                                           (#,(if vector? #'vector-set! #'list-set!)
                                            structure #,at value)))
                                 '())))
                    getters setters (iota (length fields) (length front))))))

    (define (constructors name options make fields)
      (define (default field) (if (pair? (cdr field)) (cadr field) #f))
      (define (named arguments) (if (pair? arguments) (car arguments) (spell name "make-" name)))
      (define (by-position arguments)
        (let* ((formals (if (> (length arguments) 1) (cadr arguments) (map car fields)))
               (words (let flatten ((rest (syntax->datum formals)))
                        (cond ((pair? rest) (cons (car rest) (flatten (cdr rest))))
                              ((null? rest) '())
                              (else (list rest)))))
               (optional (or (memq '#!optional words) '())))
          (define (value field)
            (let ((word (syntax->datum (car field))))
              (cond ((memq word optional)
                     #`(if (default-object? #,(car field)) #,(default field) #,(car field)))
                    ((memq word words) (car field))
                    (else (default field)))))
          #`(define (#,(named arguments) . #,formals) (#,make #,@(map value fields)))))
      (define (by-keyword arguments)
        (define (value field)
          #`(let ((given (keyword-value '#,(car field) keywords)))
              (if (default-object? given) #,(default field) given)))
        #`(define (#,(named arguments) . keywords)
            (check-keywords '#,(named arguments) keywords '#,(map car fields))
            (#,make #,@(map value fields))))
      (let ((positional (all-options 'constructor options))
            (keyworded (all-options 'keyword-constructor options)))
        (append (map by-position (if (and (null? positional) (null? keyworded)) '(()) positional))
                (map by-keyword keyworded))))

    (define (keyword-value keyword arguments)
      (cond ((null? arguments) (default-object))
            ((eq? (car arguments) keyword) (cadr arguments))
            (else (keyword-value keyword (cddr arguments)))))

    (define (check-keywords who arguments fields)
      (cond ((null? arguments))
            ((not (memq (car arguments) fields)) (%wrong-type who "a field's name" (car arguments)))
            ((null? (cdr arguments)) (%error who 'arity "no value follows" (car arguments)))
            (else (check-keywords who (cddr arguments) fields))))))
