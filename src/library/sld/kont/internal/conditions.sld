;;; Compound conditions, and an error object seen as one.
;;;
;;; An error object holds only a kind, a message and the like. The simple conditions that those
;;; imply are made when a program asks for them, so one that never asks loads no type of condition.
;;; The types' own procedures ask too, so this library and theirs import each other.

(define-library (kont internal conditions)
  (import (kont primitives) (kont syntax) (kont internal records) (kont internal condition-types)
          (only (kont internal io-conditions) io-conditions-of make-i/o-read-error))
  (export condition simple-conditions condition? condition-predicate condition-accessor
          component condition-field)
  (begin
    (define (simple? object) (%record? object (record-type-descriptor &condition)))

    ;; Whether `object` is a simple or a compound condition.
    (define (condition? object) (or (%compound-condition? object) (simple? object)))

    ;; `#f` for what is no condition.
    (define (components object)
      (cond ((%compound-condition? object) (or (%error-parts object) (implied object)))
            ((simple? object) (list object))
            (else #f)))

    (define (implied error)
      (let ((who (%error-who error)) (detail (%error-detail error)))
        (append
         (case (if (and detail (not (file-error? error))) (car detail) (%error-kind error))
           ((user) (list (make-error)))
           ((file) (io-conditions-of detail))
           ((throw) (list (make-serious-condition)))
           ((quit) '())
           ((non-continuable) (list (make-non-continuable-violation)))
           ((limit) (list (make-implementation-restriction-violation)))
           ((read) (list (make-lexical-violation) (make-i/o-read-error)))
           ((syntax) (list (apply make-syntax-violation (if detail (cdr detail) '(#f #f)))))
           ((unbound)
            (list (if (eq? who 'letrec) (make-assertion-violation) (make-undefined-violation))))
           (else (list (make-assertion-violation))))
         (if who (list (make-who-condition who)) '())
         (list (make-message-condition (%error-text error))
               (make-irritants-condition (error-object-irritants error))))))

    ;; A new list of the simple conditions that `condition` is made of.
    (define (simple-conditions condition)
      (list-copy (or (components condition)
                     (%wrong-type 'simple-conditions "a condition" condition))))

    ;; The compound of the simple conditions in `conditions`.
    (define (condition . conditions)
      (%compound-condition
       (let join ((rest conditions))
         (if (null? rest)
             '()
             (append (or (components (car rest)) (%wrong-type 'condition "a condition" (car rest)))
                     (join (cdr rest)))))))

    ;; The first simple condition in `object` that is of the type `rtd`, or `#f`.
    (define (component object rtd)
      (let search ((rest (components object)))
        (and (pair? rest) (if (%record? (car rest) rtd) (car rest) (search (cdr rest))))))

    (define (required-component who object rtd)
      (or (component object rtd)
          (%wrong-type who
                       (string-append "a condition of type " (symbol->string (record-type-name rtd)))
                       object)))

    (define (condition-field who object rtd field)
      (%record-ref (required-component who object rtd) rtd (%record-field-index rtd field)))

    (define (expect-condition-type who rtd)
      (expect-record-type who rtd)
      (let climb ((type rtd))
        (cond ((eq? type (record-type-descriptor &condition)))
              (type (climb (record-type-parent type)))
              (else (%wrong-type who "a type of condition" rtd)))))

    ;; A procedure that tells whether an object is a condition with a part of the type `rtd`.
    (define (condition-predicate rtd)
      (expect-condition-type 'condition-predicate rtd)
      (lambda (object) (and (component object rtd) #t)))

    ;; A procedure that calls `procedure` with the first part of a condition that has the type `rtd`.
    (define (condition-accessor rtd procedure)
      (expect-condition-type 'condition-accessor rtd)
      (unless (procedure? procedure) (%wrong-type 'condition-accessor "a procedure" procedure))
      (lambda (condition) (procedure (required-component 'condition-accessor condition rtd))))))
