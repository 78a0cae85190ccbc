;;; The procedures of a record type that is made at run time.
;;;
;;; A constructor descriptor holds a type and its maker, which `src/syntax/expand/records.rs`
;;; explains. The maker is `#f` where neither the type nor an ancestor has a protocol.

(define-library (kont internal records)
  (import (kont primitives) (kont syntax))
  (export make-record-constructor-descriptor record-constructor-descriptor? descriptor-with-maker
          record-constructor record-predicate record-accessor record-mutator expect-record-type)
  (begin
    (define-record-type (constructor-descriptor descriptor-with-maker descriptor?)
      (fields (immutable type descriptor-type) (immutable maker descriptor-maker))
      (opaque #t))

    ;; Whether `object` is a constructor descriptor.
    (define (record-constructor-descriptor? object) (descriptor? object))

    (define (expect-record-type who object)
      (unless (record-type-descriptor? object) (%wrong-type who "a record type" object)))

    ;; Says how to construct records of the type `rtd`. `protocol` gets a procedure that makes a
    ;; record and returns the constructor; in a subtype, that procedure first takes the arguments of
    ;; the constructor that `parent-descriptor` describes. Either may be `#f`, for a constructor
    ;; that takes every field.
    (define (make-record-constructor-descriptor rtd parent-descriptor protocol)
      (define who 'make-record-constructor-descriptor)
      (expect-record-type who rtd)
      (unless (or (not protocol) (procedure? protocol))
        (%wrong-type who "a procedure or #f" protocol))
      (let ((parent (record-type-parent rtd)))
        (unless (or (not parent-descriptor)
                    (and (descriptor? parent-descriptor)
                         (eq? (descriptor-type parent-descriptor) parent)))
          (%wrong-type who "#f or a constructor descriptor of the parent type" parent-descriptor))
        (let ((parent-maker (and parent-descriptor (descriptor-maker parent-descriptor))))
          (descriptor-with-maker
           rtd
           (if (and parent (or protocol parent-maker))
               (subtype-maker (%record-field-count parent) (or parent-maker values) protocol)
               protocol)))))

    ;; A procedure of any number of arguments. Up to four are added to the form `(few ...)`, and so need
    ;; no list. More are bound to `all`, for the form `many`.
    (define-syntax by-count
      (syntax-rules ()
        ((_ (few ...) (all many))
         (case-lambda (() (few ...))
                      ((a) (few ... a))
                      ((a b) (few ... a b))
                      ((a b c) (few ... a b c))
                      ((a b c d) (few ... a b c d))
                      (all many)))))

    ;; The number of its operands, which are not evaluated.
    (define-syntax count-of
      (syntax-rules () ((_) 0) ((_ first rest ...) (+ 1 (count-of rest ...)))))

    ;; Each record is made by calling the parent's constructor, with a `finish` that puts the subtype's
    ;; own fields after theirs. The macros do for a few fields what the rest does for lists of them.
    (define (subtype-maker inherited parent-maker protocol)
      (lambda (finish)
        (define (finish-lists theirs own)
          (expect-count inherited theirs)
          (apply finish (append theirs own)))
        (define-syntax finish-few
          (syntax-rules ()
            ((_ (own ...) theirs ...)
             (if (= inherited (count-of theirs ...))
                 (finish theirs ... own ...)
                 (finish-lists (list theirs ...) (list own ...))))))
        (define (next . arguments)
          (define (call-parent finish-theirs) (apply (parent-maker finish-theirs) arguments))
          (define-syntax add-few
            (syntax-rules ()
              ((_ own ...)
               (call-parent
                (by-count (finish-few (own ...)) (theirs (finish-lists theirs (list own ...))))))))
          (by-count (add-few) (own (call-parent (lambda theirs (finish-lists theirs own))))))
        (if protocol
            (protocol next)
            (lambda all
              (let split ((own all) (theirs '()) (left inherited))
                (if (and (> left 0) (pair? own))
                    (split (cdr own) (cons (car own) theirs) (- left 1))
                    (apply (apply next (reverse theirs)) own)))))))

    (define (expect-count count values)
      (unless (= (length values) count)
        (%error '|record constructor| 'arity
                (string-append "expected a value for each of " (number->string count)
                               " inherited fields, got")
                values)))

    ;; The constructor that `descriptor` describes. A record type stands for its plain descriptor.
    (define (record-constructor descriptor)
      (cond ((record-type-descriptor? descriptor) (plain-constructor descriptor))
            ((descriptor? descriptor)
             ((or (descriptor-maker descriptor) values)
              (plain-constructor (descriptor-type descriptor))))
            (else (%wrong-type 'record-constructor "a constructor descriptor" descriptor))))

    (define (plain-constructor rtd)
      (by-count (%make-record rtd) (all (apply %make-record rtd all))))

    ;; A procedure that tells whether an object is a record of the type `rtd` or of a subtype.
    (define (record-predicate rtd)
      (expect-record-type 'record-predicate rtd)
      (lambda (object) (%record? object rtd)))

    ;; A procedure that reads the field at `index` among the type's own.
    (define (record-accessor rtd index)
      (let ((at (%record-accessor rtd index)))
        (lambda (record) (%record-ref record rtd at))))

    ;; A procedure that assigns the field at `index` among the type's own, which must be mutable.
    (define (record-mutator rtd index)
      (let ((at (%record-mutator rtd index)))
        (lambda (record value) (%record-set! record rtd at value))))))
