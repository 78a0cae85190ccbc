;;; Guile's procedures that make a record type at run time.

(define-library (kont internal guile-records)
  (import (kont primitives) (kont syntax) (kont internal expect) (only (kont internal lists) map)
          (only (kont internal records) expect-record-type record-constructor record-predicate)
          (only (kont internal optionals) define*) (kont internal record-writers))
  (export make-record-type record-constructor record-predicate record-accessor record-modifier
          record? (rename record-type-descriptor? record-type?) record-type-name record-type-fields
          record-type-parent (rename record-rtd struct-vtable) (rename record? struct?)
          struct-ref struct-set! make-struct/no-tail (rename make-struct/no-tail make-struct/simple)
          set-record-type-printer!)
  (begin
    ;; A new record type. Each of `fields` is a name, or a list of `mutable` or `immutable` and one.
    ;; `printer` is as for `set-record-type-printer!`.
    (define* (make-record-type name fields #:optional printer #:key parent uid extensible? opaque?)
      (expect-list 'make-record-type fields)
      (let* ((specs (map (lambda (field) (if (pair? field) field (list 'mutable field))) fields))
             (type (make-record-type-descriptor (if (string? name) (string->symbol name) name)
                                                parent uid (not extensible?) opaque?
                                                (list->vector specs))))
        (when printer (set-record-type-printer! type printer))
        type))

    ;; Has `printer` print the records of `type`. It gets a record and a port.
    (define (set-record-type-printer! type printer)
      (expect-record-type 'set-record-type-printer! type)
      (expect 'set-record-type-printer! procedure? "a procedure" printer)
      (record-writer type (lambda (record port print) (printer record port))))

    ;; A new record of `type` with these fields.
    (define (make-struct/no-tail type . fields)
      (expect-record-type 'make-struct/no-tail type)
      (apply (record-constructor type) fields))

    ;; A list of the names of all the fields, the inherited ones first.
    (define (record-type-fields type)
      (expect-record-type 'record-type-fields type)
      (let ((parent (record-type-parent type)))
        (append (if parent (record-type-fields parent) '())
                (vector->list (record-type-field-names type)))))

    ;; A procedure that reads a field, which is given by its name or its index.
    (define (record-accessor type field)
      (expect-record-type 'record-accessor type)
      (let ((index (%record-field-index type field)))
        (lambda (record) (%record-ref record type index))))

    ;; A procedure that assigns a field, which is given by its name or its index.
    (define (record-modifier type field)
      (expect-record-type 'record-modifier type)
      (let ((index (%record-field-index type field)))
        (lambda (record value) (%record-set! record type index value))))

    ;; The field of `record` at `index`.
    (define (struct-ref record index) ((record-accessor (record-rtd record) index) record))

    ;; Stores `value` in the field of `record` at `index`, and returns it.
    (define (struct-set! record index value)
      ((record-modifier (record-rtd record) index) record value)
      value)))
