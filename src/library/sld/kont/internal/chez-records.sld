;;; Chez Scheme's records from before R6RS, which are records of the one kind too.

(define-library (kont internal chez-records)
  (import (except (kont primitives) record?) (prefix (only (kont primitives) record?) any-)
          (kont syntax) (kont internal lists) (kont internal records) (kont internal structures)
          (kont internal boxes))
  (export define-record define-structure record-case (rename record-type-descriptor type-descriptor)
          make-record-type record? record-constructor-descriptor? box box? unbox set-box! box-cas!)
  (begin
    ;; `(record-case list ((key …) (variable …) body …) … (else body …))` chooses a clause by the
    ;; first element of the list, and binds the variables to the elements after it.
    (define-syntax record-case
      (syntax-rules ()
        ((_ expression clause ...)
         (let* ((whole expression) (key (car whole))) (dispatch whole key clause ...)))))

    (define-syntax dispatch
      (syntax-rules (else)
        ((_ whole key) (if #f #f))
        ((_ whole key (else body1 body2 ...)) (let () body1 body2 ...))
        ((_ whole key ((datum ...) variables body1 body2 ...) clause ...)
         (case key
           ((datum ...) (take-apart (cdr whole) variables body1 body2 ...))
           (else (dispatch whole key clause ...))))
        ((_ whole key (datum variables body1 body2 ...) clause ...)
         (dispatch whole key ((datum) variables body1 body2 ...) clause ...))))

    (define-syntax take-apart
      (syntax-rules ()
        ((_ list () . body) (let () . body))
        ((_ list (first . others) . body)
         (let* ((rest list) (first (car rest))) (take-apart (cdr rest) others . body)))
        ((_ list all . body) (let ((all list)) . body))))

    ;; Whether `object` is a record that is not opaque, or with `rtd`, a record of that type.
    (define record?
      (case-lambda ((object) (any-record? object))
                   ((object rtd) (%record? object rtd))))

    ;; A new record type, whose name is a string or a symbol. A field is a name, or a list that ends
    ;; in its name and may start with `immutable`.
    (define make-record-type
      (case-lambda
        ((name fields) (make-record-type #f name fields))
        ((parent name fields)
         (unless (or (string? name) (symbol? name))
           (%wrong-type 'make-record-type "a string or a symbol" name))
         (when parent (expect-record-type 'make-record-type parent))
         (unless (list? fields) (%wrong-type 'make-record-type "a list of fields" fields))
         (make-record-type-descriptor
          (if (string? name) (string->symbol name) name) parent (and (symbol? name) name) #f #f
          (list->vector (map field-specification fields))))))

    (define (field-specification field)
      (let ((words (if (and (pair? field) (list? field)) field (list field))))
        (unless (symbol? (car (reverse words))) (%wrong-type 'make-record-type "a field" field))
        (list (if (and (pair? (cdr words)) (eq? (car words) 'immutable)) 'immutable 'mutable)
              (car (reverse words)))))))
