;;; SRFI 125: hash tables made from comparators. They are the tables of SRFI 69, so the procedures
;;; of either work on both. Every walk goes in the order in which the keys were added.

(define-library (srfi 125)
  (import (scheme base) (scheme case-lambda) (only (kont primitives) %error %unique)
          (rename (kont internal hash-tables)
                  (make-hash-table srfi-69:make) (hash-table-set! set-one!)
                  (hash-table-delete! delete-one!) (hash-table-update! srfi-69:update!)
                  (hash-table-fold fold) (hash-table-walk walk) (hash-table-copy srfi-69:copy)
                  (alist->hash-table srfi-69:from-alist))
          (only (kont internal lists) expect-procedure) (kont internal expect)
          (kont internal comparators) (kont internal comparator-tables))
  (export make-hash-table hash-table hash-table-unfold alist->hash-table
          hash-table? (rename hash-table-exists? hash-table-contains?) hash-table-exists?
          hash-table-empty? hash-table=? hash-table-mutable? hash-table-ref hash-table-ref/default
          hash-table-set! hash-table-delete! hash-table-intern! hash-table-update!
          hash-table-update!/default hash-table-pop! hash-table-clear!
          hash-table-size hash-table-keys hash-table-values hash-table-entries hash-table-find
          hash-table-count hash-table-map hash-table-for-each
          (rename hash-table-for-each hash-table-walk) hash-table-map! hash-table-map->list
          hash-table-fold hash-table-prune! (rename hashtable-copy hash-table-copy)
          hash-table-empty-copy hash-table->alist
          hash-table-union! (rename hash-table-union! hash-table-merge!) hash-table-intersection!
          hash-table-difference! hash-table-xor!
          hash string-hash string-ci-hash hash-by-identity
          hash-table-equivalence-function hash-table-hash-function)
  (begin
    (define absent (%unique "absent"))

    (define (expect-mutable who table)
      (expect-table who table)
      (expect who hash-table-mutable? "a mutable hash table" table))

    ;;; Making

    (define (create who comparator options)
      (cond ((not (procedure? comparator)) (comparator->table who comparator))
            ((and (pair? options) (procedure? (car options)))
             (srfi-69:make comparator (car options)))
            (else (srfi-69:make comparator))))

    (define (adjoin! table key value)
      (unless (hash-table-exists? table key) (set-one! table key value))
      table)

    ;; A new table. An equality, and perhaps a hash function, may stand for `comparator`. Other
    ;; `options` are ignored.
    (define (make-hash-table comparator . options) (create 'make-hash-table comparator options))

    ;; A table of keys and values, which alternate. It may not be changed.
    (define (hash-table comparator . arguments)
      (define (add! table key value)
        (when (hash-table-exists? table key)
          (%error 'hash-table 'other "a key is given twice:" key))
        (adjoin! table key value))
      (hashtable-copy (fold-by-twos 'hash-table add! (create 'hash-table comparator '())
                                    arguments)))

    ;; A new table of the key and value that `mapper` returns for `seed` and each of its successors,
    ;; until `stop?` holds.
    (define (hash-table-unfold stop? mapper successor seed comparator . options)
      (expect-procedure 'hash-table-unfold stop? mapper successor)
      (do ((table (create 'hash-table-unfold comparator options)) (seed seed (successor seed)))
          ((stop? seed) table)
        (let-values (((key value) (mapper seed))) (set-one! table key value))))

    ;; A new table with the first pair for each key in `alist`.
    (define (alist->hash-table alist comparator . options)
      (expect-alist 'alist->hash-table alist)
      (do ((table (create 'alist->hash-table comparator options)) (rest alist (cdr rest)))
          ((null? rest) table)
        (adjoin! table (caar rest) (cdar rest))))

    ;; A new table with the equivalence of `table`, and no key.
    (define (hash-table-empty-copy table)
      (expect-table 'hash-table-empty-copy table)
      (empty-copy table))

    ;;; Single keys

    ;; Gives each key its value. They alternate.
    (define hash-table-set!
      (case-lambda
        ((table key value) (set-one! table key value))
        ((table . arguments)
         (expect-mutable 'hash-table-set! table)
         (fold-by-twos 'hash-table-set! (lambda (nothing key value) (set-one! table key value))
                       (if #f #f) arguments))))
    (declare hash-table-set! returns)

    ;; Removes the keys, and returns how many of them had a value.
    (define hash-table-delete!
      (case-lambda
        ((table key)
         (expect-table 'hash-table-delete! table)
         (let ((before (hash-table-size table)))
           (delete-one! table key)
           (- before (hash-table-size table))))
        ((table . keys)
         (expect-mutable 'hash-table-delete! table)
         (do ((rest keys (cdr rest)) (count 0 (+ count (hash-table-delete! table (car rest)))))
             ((null? rest) count)))))
    (declare hash-table-delete! returns)

    ;; The value for `key`. If it has none, the result of calling `failure` becomes its value.
    (define (hash-table-intern! table key failure)
      (expect-table 'hash-table-intern! table)
      (expect-procedure 'hash-table-intern! failure)
      (let ((value (hash-table-ref/default table key absent)))
        (if (eq? value absent) (let ((value (failure))) (set-one! table key value) value) value)))

    ;; Replaces the value for `key` by the result of `procedure` on what `hash-table-ref` gives.
    (define hash-table-update!
      (case-lambda
        ((table key procedure) (srfi-69:update! table key procedure))
        ((table key procedure failure) (srfi-69:update! table key procedure failure))
        ((table key procedure failure success)
         (expect-table 'hash-table-update! table)
         (expect-procedure 'hash-table-update! procedure failure success)
         (set-one! table key (procedure (hash-table-ref table key failure success))))))
    (declare hash-table-update! returns)

    ;; Removes the key that was added last, and returns two values: that key and its value.
    (define (hash-table-pop! table)
      (expect-mutable 'hash-table-pop! table)
      (let ((entry (or (newest-entry table)
                       (%error 'hash-table-pop! 'out-of-range "the table is empty"))))
        (delete-one! table (car entry))
        (values (car entry) (cdr entry))))

    ;;; Walking

    (define-syntax expect-walk
      (syntax-rules ()
        ((_ who procedure table)
         (begin (expect-procedure who procedure) (expect-table who table)))))

    ;; Whether `table` has no key.
    (define (hash-table-empty? table)
      (expect-table 'hash-table-empty? table)
      (= (hash-table-size table) 0))

    ;; Two values: a new list of the keys, and one of their values.
    (define (hash-table-entries table)
      (expect-table 'hash-table-entries table)
      (values (hash-table-keys table) (hash-table-values table)))

    ;; Calls `procedure` with each key and its value. The table may also come first.
    (define (hash-table-for-each procedure table)
      (if (and (hash-table? procedure) (procedure? table))
          (walk procedure table)
          (begin (expect-walk 'hash-table-for-each procedure table) (walk table procedure))))

    ;; Calls `procedure` with each key, its value and the result so far, which starts as `seed`. The
    ;; table may also come first.
    (define (hash-table-fold procedure seed table)
      (if (hash-table? procedure) (fold procedure seed table) (fold table procedure seed)))
    (declare hash-table-fold returns)

    ;; A true result of `procedure` on some key and its value, or else that of calling `failure`. It
    ;; tries the newest key first.
    (define (hash-table-find procedure table failure)
      (expect-walk 'hash-table-find procedure table)
      (expect-procedure 'hash-table-find failure)
      (or (search-table table procedure) (failure)))

    ;; The number of keys that satisfy `test?` together with their values.
    (define (hash-table-count test? table)
      (expect-walk 'hash-table-count test? table)
      (fold table (lambda (key value count) (if (test? key value) (+ count 1) count)) 0))

    ;; A new table with the same keys, and the results of `procedure` on their values. Its
    ;; comparator is by default that of `table`.
    (define hash-table-map
      (case-lambda
        ((procedure table)
         (expect-table 'hash-table-map table)
         (map-into! (empty-copy table) procedure table))
        ((procedure comparator table)
         (map-into! (create 'hash-table-map comparator '()) procedure table))))

    (define (map-into! result procedure table)
      (expect-walk 'hash-table-map procedure table)
      (walk table (lambda (key value) (set-one! result key (procedure value))))
      result)

    ;; Replaces each value by the result of `procedure` on its key and itself.
    (define (hash-table-map! procedure table)
      (expect-procedure 'hash-table-map! procedure)
      (expect-mutable 'hash-table-map! table)
      (walk table (lambda (key value) (set-one! table key (procedure key value)))))

    ;; A list of the results of `procedure` on each key and its value.
    (define (hash-table-map->list procedure table)
      (expect-walk 'hash-table-map->list procedure table)
      (reverse (fold table (lambda (key value list) (cons (procedure key value) list)) '())))

    ;; Removes the keys that satisfy `test?` together with their values.
    (define (hash-table-prune! test? table)
      (expect-procedure 'hash-table-prune! test?)
      (expect-mutable 'hash-table-prune! table)
      (walk table (lambda (key value) (when (test? key value) (delete-one! table key)))))

    ;;; As sets

    ;; Whether `a` and `b` have the same keys, with values that are the same by `comparator`.
    (define (hash-table=? comparator a b)
      (expect-comparator 'hash-table=? comparator)
      (expect 'hash-table=? hash-table? "a hash table" a b)
      (and (= (hash-table-size a) (hash-table-size b))
           (not (search-table a (lambda (key value)
                                  (let ((other (hash-table-ref/default b key absent)))
                                    (or (eq? other absent)
                                        (not ((comparator-same? comparator) value other)))))))))

    ;; Calls `procedure` on the keys and values of `source`, which is `table` or `other`.
    (define (change! who table other source procedure)
      (expect-mutable who table)
      (expect-table who other)
      (walk source procedure)
      table)

    ;; Adds the keys of `other` that `table` lacks, with their values, and returns `table`.
    (define (hash-table-union! table other)
      (change! 'hash-table-union! table other other (lambda (key value) (adjoin! table key value))))

    ;; Removes the keys that `other` lacks, and returns `table`.
    (define (hash-table-intersection! table other)
      (change! 'hash-table-intersection! table other table
               (lambda (key value)
                 (unless (hash-table-exists? other key) (delete-one! table key)))))

    ;; Removes the keys that `other` has, and returns `table`.
    (define (hash-table-difference! table other)
      (change! 'hash-table-difference! table other other
               (lambda (key value) (delete-one! table key))))

    ;; Removes the keys that both have, adds those that only `other` has, and returns `table`.
    (define (hash-table-xor! table other)
      (change! 'hash-table-xor! table other other
               (lambda (key value)
                 (if (hash-table-exists? table key)
                     (delete-one! table key)
                     (set-one! table key value)))))))
