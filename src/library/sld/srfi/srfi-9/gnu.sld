;;; Guile's records that are changed by making a copy.

(define-library (srfi srfi-9 gnu)
  (import (scheme base) (only (kont primitives) %set-field %%set-field)
          (only (kont internal guile-records) set-record-type-printer!))
  (export define-immutable-record-type set-field set-fields set-record-type-printer!)
  (begin
    ;; A copy of `record` in which the field that `getter` reads holds `value`. The getter tells
    ;; which that is, when it is given a record that holds the indices.
    (define (with-field record getter value) (%%set-field record (getter (%set-field record)) value))

    ;; `(set-field record (getter …) value)` is a copy of the record that differs in one field. With
    ;; several getters that is a field of a field, and each record on the way is copied.
    (define-syntax set-field
      (syntax-rules ()
        ((_ record (getter) value) (with-field record getter value))
        ((_ record (getter inner ...) value)
         (let ((outer record)) (with-field outer getter (set-field (getter outer) (inner ...) value))))))

    ;; `(set-fields record ((getter …) value) …)` is a copy that differs in all those fields.
    (define-syntax set-fields
      (syntax-rules ()
        ((_ record) record)
        ((_ record (path value) more ...) (set-fields (set-field record path value) more ...))))

    ;; As `define-record-type`, but a field's setter returns a changed copy of the record.
    (define-syntax define-immutable-record-type
      (syntax-rules ()
        ((_ type constructor predicate (field getter . setter) ...)
         (begin (define-record-type type constructor predicate (field getter) ...)
                (define-setter getter . setter) ...))))

    (define-syntax define-setter
      (syntax-rules ()
        ((_ getter) (begin))
        ((_ getter setter) (define (setter record value) (with-field record getter value)))))))
