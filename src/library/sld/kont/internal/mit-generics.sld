;;; The generic procedures of MIT Scheme's option `sos`, for built-in types and record types.
;;;
;;; Invariant: a generic procedure's methods are sorted so that the first that applies is the most
;;; specific, going by its parameters from the left.

(define-library (kont internal mit-generics)
  (import (scheme base) (kont internal expect)
          (only (kont primitives) %error %record? record-type-descriptor? record-type-parent)
          (only (srfi 1) find remove) (only (srfi 132) list-sort)
          (only (kont internal hash-tables) hash-table-ref/default hash-table-set!
                make-weak-eq-hashtable))
  (export define-generic define-method <object> <boolean> <char> <null> <pair> <procedure> <string>
          <symbol> <vector> <number> <exact> <inexact> <exact-integer>)
  (begin
    ;; `depth` counts the classes above it.
    (define-record-type class (make-class test depth) class? (test class-test) (depth class-depth))

    ;; The class of everything.
    (define <object> (make-class (lambda (object) #t) 0))
    ;; The class of booleans.
    (define <boolean> (make-class boolean? 1))
    ;; The class of characters.
    (define <char> (make-class char? 1))
    ;; The class of the empty list.
    (define <null> (make-class null? 1))
    ;; The class of pairs.
    (define <pair> (make-class pair? 1))
    ;; The class of procedures.
    (define <procedure> (make-class procedure? 1))
    ;; The class of strings.
    (define <string> (make-class string? 1))
    ;; The class of symbols.
    (define <symbol> (make-class symbol? 1))
    ;; The class of vectors.
    (define <vector> (make-class vector? 1))
    ;; The class of numbers.
    (define <number> (make-class number? 1))
    ;; The class of exact numbers.
    (define <exact> (make-class (lambda (object) (and (number? object) (exact? object))) 2))
    ;; The class of inexact numbers.
    (define <inexact> (make-class (lambda (object) (and (number? object) (inexact? object))) 2))
    ;; The class of exact integers.
    (define <exact-integer> (make-class exact-integer? 3))

    (define (type-depth type)
      (cond ((class? type) (class-depth type))
            (type (+ (type-depth (record-type-parent type)) 1))
            (else 0)))

    (define (applies? types arguments)
      (or (null? types)
          (and (pair? arguments)
               (if (class? (car types))
                   ((class-test (car types)) (car arguments))
                   (%record? (car arguments) (car types)))
               (applies? (cdr types) (cdr arguments)))))

    (define (more-specific? a b)
      (and (pair? a)
           (or (null? b)
               (let ((difference (- (type-depth (car a)) (type-depth (car b)))))
                 (if (zero? difference) (more-specific? (cdr a) (cdr b)) (positive? difference))))))

    ;; Each generic procedure's list of pairs of the types and the procedure of a method.
    (define methods (make-weak-eq-hashtable))

    (define (make-generic name)
      (define (generic . arguments)
        (let ((method (find (lambda (method) (applies? (car method) arguments))
                            (hash-table-ref/default methods generic '()))))
          (unless method (%error name 'wrong-type "no method applies to the arguments" arguments))
          (apply (cdr method) arguments)))
      (hash-table-set! methods generic '())
      generic)

    (define (add-method! generic types procedure)
      (define (known generic) (hash-table-ref/default methods generic #f))
      (define (type? object) (or (class? object) (record-type-descriptor? object)))
      (expect 'define-method known "a generic procedure" generic)
      (for-each (lambda (type) (expect 'define-method type? "a class or a record type" type)) types)
      (let ((others (remove (lambda (method) (equal? (car method) types)) (known generic))))
        (hash-table-set! methods generic
                         (list-sort (lambda (a b) (more-specific? (car a) (car b)))
                                    (cons (cons types procedure) others)))))

    ;; `(define-generic name formals)` defines a procedure that calls the most specific of its
    ;; methods.
    (define-syntax define-generic
      (syntax-rules () ((_ name formals) (define name (make-generic 'name)))))

    ;; `(define-method name (parameter …) body …)` adds a method. A parameter may be `(name class)`.
    (define-syntax define-method
      (syntax-rules ()
        ((_ name (parameter ... . rest) body ...)
         (with-classes (parameter ...) () (name rest body ...)))))

    (define-syntax with-classes
      (syntax-rules ()
        ((_ () ((variable type) ...) (name rest . body))
         (add-method! name (list type ...) (lambda (variable ... . rest) . body)))
        ((_ ((variable type) . more) (done ...) method)
         (with-classes more (done ... (variable type)) method))
        ((_ (variable . more) done method)
         (with-classes ((variable <object>) . more) done method))))))
