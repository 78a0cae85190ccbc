;;; Guile's procedures on hash tables.
;;;
;;; In Guile the accessor says how keys are compared. Here `hash-ref` and its kin go by the table,
;;; which compares by `equal?` unless it was made otherwise. `hashq-ref` and its kin compare by
;;; identity in such a table too, and serve as `hashv-ref` and its kin, since `eq?` is `eqv?`.

(define-library (kont internal guile-tables)
  (import (scheme base) (scheme case-lambda) (except (kont internal hash-tables) make-hash-table)
          (prefix (only (kont internal hash-tables) make-hash-table) standard-)
          (only (kont internal lists) expect-procedure)
          (only (kont primitives) %hash-table? %hashq-create-handle! %hashq-ref %hashq-remove!
                %hashq-set! %unique fixnum? keyword?))
  (export make-hash-table hash-table? (rename hash-table-clear! hash-clear!)
          (rename make-hash-table make-weak-key-hash-table)
          (rename make-hash-table make-weak-value-hash-table)
          (rename make-hash-table make-doubly-weak-hash-table)
          hash-ref hash-set! hash-remove! (rename hash-table-find-cell hash-get-handle)
          (rename hash-table-cell hash-create-handle!)
          hashq-ref hashq-set! hashq-remove! hashq-get-handle hashq-create-handle!
          (rename hashq-ref hashv-ref) (rename hashq-set! hashv-set!)
          (rename hashq-remove! hashv-remove!) (rename hashq-get-handle hashv-get-handle)
          (rename hashq-create-handle! hashv-create-handle!)
          hash-count hash-fold hash-for-each hash-for-each-handle hash-map->list
          (rename record-equal-hash hash) (rename hash-by-identity hashq)
          (rename hash-by-identity hashv))
  (begin
    ;; A new table that compares keys by `equal?`, and records by their fields. A size is ignored.
    ;; With procedures as its arguments, it is SRFI 69's.
    (define (make-hash-table . arguments)
      (cond ((or (null? arguments) (not (procedure? (car arguments))))
             (standard-make-hash-table record-equal?))
            ((and (pair? (cdr arguments)) (keyword? (cadr arguments)))
             (standard-make-hash-table (car arguments)))
            (else (apply standard-make-hash-table arguments))))

    (define absent (%unique "absent"))

    ;; The value for `key`, or else `default`, or `#f`.
    (define hash-ref
      (case-lambda ((table key) (hash-table-ref/default table key #f))
                   ((table key default) (hash-table-ref/default table key default))))

    ;; Makes `value` the value for `key`, and returns it.
    (define (hash-set! table key value) (hash-table-set! table key value) value)

    ;; Removes `key`, and returns a pair of it and its value, or `#f` if it had none.
    (define (hash-remove! table key)
      (let ((value (hash-ref table key absent)))
        (and (not (eq? value absent)) (begin (hash-table-delete! table key) (cons key value)))))

    ;; Whether the table's own way to compare will do, or is the only one that it has.
    (define (as-table-says? table key) (or (fixnum? key) (symbol? key) (not (%hash-table? table))))

    ;; `hash-ref`, for a key that is compared by identity.
    (define hashq-ref
      (case-lambda
        ((table key) (hashq-ref table key #f))
        ((table key default)
         (if (as-table-says? table key) (hash-ref table key default) (%hashq-ref table key default)))))

    ;; `hash-set!`, for a key that is compared by identity.
    (define (hashq-set! table key value)
      (if (as-table-says? table key) (hash-set! table key value) (%hashq-set! table key value))
      value)

    ;; `hash-remove!`, for a key that is compared by identity.
    (define (hashq-remove! table key)
      (if (as-table-says? table key)
          (hash-remove! table key)
          (let ((value (%hashq-ref table key absent)))
            (and (not (eq? value absent)) (begin (%hashq-remove! table key) (cons key value))))))

    ;; `hash-get-handle`, for a key that is compared by identity.
    (define (hashq-get-handle table key)
      (if (%hash-table? table) (%hashq-create-handle! table key) (hash-table-find-cell table key)))

    ;; `hash-create-handle!`, for a key that is compared by identity.
    (define (hashq-create-handle! table key default)
      (if (%hash-table? table)
          (%hashq-create-handle! table key default)
          (hash-table-cell table key default)))

    (define (walk who table procedure seed)
      (expect-procedure who procedure)
      (expect-table who table)
      (hash-table-fold table procedure seed))

    ;; Calls `procedure` with each key, its value and the result so far, which starts as `seed`.
    (define (hash-fold procedure seed table) (walk 'hash-fold table procedure seed))

    ;; The number of entries whose key and value satisfy `test?`.
    (define (hash-count test? table)
      (expect-procedure 'hash-count test?)
      (walk 'hash-count table (lambda (key value count) (if (test? key value) (+ count 1) count)) 0))

    ;; Calls `procedure` with each key and its value.
    (define (hash-for-each procedure table) (hash-table-walk table procedure))

    ;; Calls `procedure` with each pair of a key and its value, whose cdr it may assign.
    (define (hash-for-each-handle procedure table) (for-each procedure (hash-table-cells table)))

    ;; A list of the results of `procedure` on each key and its value.
    (define (hash-map->list procedure table)
      (expect-procedure 'hash-map->list procedure)
      (reverse (walk 'hash-map->list table
                     (lambda (key value results) (cons (procedure key value) results))
                     '())))))
