;;; The one type of hash table, under the names of SRFI 69 and those that R6RS adds.
;;;
;;; A table for one of the `built-in` equivalences is all primitive. Any other is a record around
;;; a primitive table, which groups keys by the hash that it is told and calls nothing itself. So
;;; the program's procedures may do anything, even change the table, and it stays sound.
;;;
;;; Such a record may know of *plain* keys, on which its equivalence is `equal?`. Until it meets
;;; another key, its primitive table compares by `equal?` and the program's procedures are not called.

(define-library (kont internal hash-tables)
  (import (scheme base) (scheme case-lambda) (scheme char) (kont primitives) (kont internal lists))
  (export make-hash-table hash-table? alist->hash-table
          hash-table-equivalence-function hash-table-hash-function
          hash-table-ref hash-table-ref/default hash-table-set! hash-table-delete!
          hash-table-exists? hash-table-update! hash-table-update!/default
          hash-table-size hash-table-keys hash-table-values hash-table-walk hash-table-fold
          hash-table->alist hash-table-copy hash-table-merge!
          hash string-hash string-ci-hash hash-by-identity
          make-eq-hashtable make-eqv-hashtable make-hashtable hashtable-copy hashtable-keys
          hashtable-values hashtable-entries hashtable-hash-function
          make-weak-eq-hashtable make-weak-eqv-hashtable hashtable-weak?
          hash-table-clear! hash-table-mutable? hash-table-cell hash-table-find-cell hash-table-cells
          (rename %record-equal? record-equal?) (rename %record-equal-hash record-equal-hash)
          expect-table make-custom-table empty-copy snapshot newest-entry)
  (begin
    (define-record-type hash-table
      (make-custom storage same? hasher takes-bound plain?)
      custom?
      (storage custom-storage)
      (same? custom-same?)
      (hasher custom-hasher)
      (takes-bound custom-takes-bound set-custom-takes-bound!)
      (plain? custom-plain? set-custom-plain?!))

    ;; The equivalences that the primitives know, in their order, each with its hash function.
    (define built-in
      (list (cons eq? hash-by-identity)
            (cons eqv? hash-by-identity)
            (cons equal? hash)
            (cons string=? string-hash)
            (cons %record-equal? %record-equal-hash)))

    (define absent (%unique "absent"))

    (define-syntax storage
      (syntax-rules ()
        ((_ table) (if (custom? table) (custom-storage table) table))))

    (define (expect-table who table)
      (unless (hash-table? table) (%wrong-type who "a hash table" table)))

    (define (create who same? hasher)
      (expect-procedure who same? hasher)
      (let find ((rows built-in) (number 0))
        (cond ((null? rows) (make-custom (%make-hash-table number) same? hasher 'unknown #f))
              ((and (eq? same? (caar rows)) (or (eq? hasher (cdar rows)) (eq? hasher hash)))
               (%make-hash-table number (and (eq? who 'make-hashtable) hasher)))
              (else (find (cdr rows) (+ number 1))))))

    ;; `hasher` takes no bound. `plain?` is a test for plain keys, or `#f`.
    (define (make-custom-table same? hasher plain?)
      (make-custom (%make-hash-table (if plain? 2 (length built-in))) same? hasher #f plain?))

    (define (create-from who arguments)
      (cond ((or (null? arguments) (exact-integer? (car arguments))) (create who equal? hash))
            ((pair? (cdr arguments)) (create who (car arguments) (cadr arguments)))
            ((eq? (car arguments) string-ci=?) (create who string-ci=? string-ci-hash))
            ((eq? (car arguments) char-ci=?) (create who char-ci=? char-ci-hash))
            ((eq? (car arguments) =) (create who = number-hash))
            (else (create who (car arguments) hash))))

    (define (char-ci-hash char . bound)
      (apply hash (char-foldcase char) bound))

    ;; Numbers that are `=` round to the same double, and adding zero drops the sign of a zero.
    (define (number-hash number . bound)
      (apply hash (+ (inexact (real-part number)) 0.0) bound))

    ;; The SRFI leaves open whether a hash function is given a bound, and programs have both sorts.
    ;; So the first call goes without, and if that is an arity error, all calls go with one.
    (define (call-hasher table key)
      (let ((hasher (custom-hasher table)))
        (case (custom-takes-bound table)
          ((#f) (hasher key))
          ((#t) (hasher key 1073741789))
          (else
           (guard (error ((%arity-error? error)
                          (let ((code (hasher key 1073741789)))
                            (set-custom-takes-bound! table #t)
                            code)))
             (let ((code (hasher key)))
               (set-custom-takes-bound! table #f)
               code))))))

    ;; Calls `primitive` on the storage of a custom table. Unless `key` is plain, the primitive gets
    ;; the equivalent key that the table holds, if there is one, and last of all the hash.
    (define-syntax on-storage
      (syntax-rules ()
        ((_ who (primitive table key argument ...))
         (if (stays-plain? who table key)
             (primitive (custom-storage table) key argument ...)
             (let* ((code (custom-hash who table key)) (held (held-key table key code)))
               (primitive (custom-storage table) held argument ... code))))))

    (define (stays-plain? who table key)
      (let ((plain? (custom-plain? table)))
        (and plain? (or (plain? key) (begin (regroup! who table) #f)))))

    (define (regroup! who table)
      (let ((codes (map (lambda (key) (custom-hash who table key)) (hash-table-keys table))))
        (%hash-table-regroup! (custom-storage table) codes)
        (set-custom-plain?! table #f)))

    (define (custom-hash who table key)
      (let ((code (call-hasher table key)))
        (if (exact-integer? code)
            code
            (%wrong-type who "an exact integer from the hash function" code))))

    (define (held-key table key code)
      (let ((same? (custom-same? table)))
        (let loop ((keys (%hash-table-candidates (custom-storage table) code)))
          (cond ((null? keys) key)
                ((same? key (car keys)) (car keys))
                (else (loop (cdr keys)))))))

    (define (custom-ref who table key default)
      (on-storage who (%hash-table-ref table key default)))

    (define (custom-set! who table key value)
      (on-storage who (%hash-table-set! table key value)))

    (define (custom-delete! table key)
      (on-storage 'hash-table-delete! (%hash-table-delete! table key)))

    (define (custom-check-out who table key)
      (on-storage who (%hash-table-update! table key)))

    (define (no-such-key who key)
      (%error who 'out-of-range "no value for the key" key))

    ;; A new table. The `arguments` are its equivalence, by default `equal?`, and a hash function
    ;; that agrees with it and takes a key, or a key and a bound. Further ones are ignored, and
    ;; so is a size in their place.
    (define (make-hash-table . arguments)
      (create-from 'make-hash-table arguments))

    ;; Whether `object` is a hash table.
    (define (hash-table? object)
      (or (custom? object) (%hash-table? object)))

    ;; A new table, made as by `make-hash-table`, with the first pair for each key in `alist`.
    (define (alist->hash-table alist . arguments)
      (%list-length 'alist->hash-table alist)
      (let ((table (create-from 'alist->hash-table arguments)))
        (do ((rest alist (cdr rest))) ((null? rest) table)
          (cond ((not (pair? (car rest))) (%wrong-type 'alist->hash-table "a list of pairs" alist))
                ((custom? table)
                 (when (eq? (custom-ref 'alist->hash-table table (caar rest) absent) absent)
                   (custom-set! 'alist->hash-table table (caar rest) (cdar rest))))
                ((not (hash-table-exists? table (caar rest)))
                 (hash-table-set! table (caar rest) (cdar rest)))))))

    ;; The procedure with which `table` compares keys.
    (define (hash-table-equivalence-function table)
      (if (custom? table)
          (custom-same? table)
          (car (list-ref built-in (%hash-table-equivalence-function table)))))

    ;; A hash function that agrees with the equivalence of `table`.
    (define (hash-table-hash-function table)
      (expect-table 'hash-table-hash-function table)
      (if (custom? table)
          (custom-hasher table)
          (cdr (list-ref built-in (%hash-table-equivalence-function table)))))

    (define-syntax look-up
      (syntax-rules ()
        ((_ table key (value) if-present if-absent)
         (let ((value (if (custom? table)
                          (custom-ref 'hash-table-ref table key absent)
                          (%hash-table-ref table key absent))))
           (if (eq? value absent) if-absent if-present)))))

    ;; The value for `key`, passed through `success` if that is given. Without a value, the result
    ;; of calling `failure`, or an error.
    (define hash-table-ref
      (case-lambda
        ((table key)
         (look-up table key (value) value (no-such-key 'hash-table-ref key)))
        ((table key failure)
         (expect-procedure 'hash-table-ref failure)
         (look-up table key (value) value (failure)))
        ((table key failure success)
         (expect-procedure 'hash-table-ref failure success)
         (look-up table key (value) (success value) (failure)))))
    (declare hash-table-ref returns 2)

    ;; The value for `key`, or `default`.
    (define (hash-table-ref/default table key default)
      (if (custom? table)
          (custom-ref 'hash-table-ref/default table key default)
          (%hash-table-ref/default table key default)))
    (declare hash-table-ref/default returns)

    ;; Makes `value` the value for `key`.
    (define (hash-table-set! table key value)
      (if (custom? table)
          (custom-set! 'hash-table-set! table key value)
          (%hash-table-set! table key value)))
    (declare hash-table-set! returns)

    ;; Removes `key` and its value, if it has one.
    (define (hash-table-delete! table key)
      (if (custom? table)
          (custom-delete! table key)
          (%hash-table-delete! table key)))
    (declare hash-table-delete! returns)

    ;; Whether `key` has a value.
    (define (hash-table-exists? table key)
      (if (custom? table)
          (not (eq? (custom-ref 'hash-table-exists? table key absent) absent))
          (%hash-table-exists? table key)))
    (declare hash-table-exists? returns)

    ;; The entry is found once. Only if `procedure` has moved or removed it is it sought again.
    (define-syntax update
      (syntax-rules ()
        ((_ who check-out table key procedure if-absent)
         (let ((entry (if (custom? table) (custom-check-out who table key) (check-out table key))))
           (expect-procedure who procedure)
           (let ((value (procedure (if entry (cdr entry) if-absent))))
             (unless (and entry (%hash-table-check-in! (storage table) (car entry) value))
               (hash-table-set! table key value)))))))

    ;; Replaces the value for `key` by the result of `procedure` on it. Without a value, it starts
    ;; from the result of calling `failure`, or is an error.
    (define hash-table-update!
      (case-lambda
        ((table key procedure)
         (update 'hash-table-update! %hash-table-update! table key procedure
                 (no-such-key 'hash-table-update! key)))
        ((table key procedure failure)
         (expect-procedure 'hash-table-update! failure)
         (update 'hash-table-update! %hash-table-update! table key procedure (failure)))))
    (declare hash-table-update! returns)

    ;; Replaces the value for `key`, or else `default`, by the result of `procedure` on it.
    (define (hash-table-update!/default table key procedure default)
      (update 'hash-table-update!/default %hash-table-update!/default table key procedure default))
    (declare hash-table-update!/default returns)

    ;; The number of keys in `table`.
    (define (hash-table-size table)
      (%hash-table-size (storage table)))

    ;; A new list of the keys.
    (define (hash-table-keys table)
      (%hash-table-keys (storage table)))

    ;; A new list of the values.
    (define (hash-table-values table)
      (%hash-table-values (storage table)))

    ;; A new list with a pair for each key and its value.
    (define (hash-table->alist table)
      (%hash-table->alist (storage table)))

    (define (snapshot who table)
      (expect-table who table)
      (%hash-table-entries (storage table)))

    ;; Calls `procedure` with each key and its value, as they were when the walk began.
    (define (hash-table-walk table procedure)
      (let ((entries (snapshot 'hash-table-walk table)))
        (expect-procedure 'hash-table-walk procedure)
        (do ((at 0 (+ at 2))) ((>= at (vector-length entries)))
          (procedure (vector-ref entries at) (vector-ref entries (+ at 1))))))
    (declare hash-table-walk returns)

    ;; Calls `procedure` with each key, its value and the result so far, which starts as `seed`.
    (define (hash-table-fold table procedure seed)
      (let ((entries (snapshot 'hash-table-fold table)))
        (expect-procedure 'hash-table-fold procedure)
        (do ((at 0 (+ at 2))
             (seed seed (procedure (vector-ref entries at) (vector-ref entries (+ at 1)) seed)))
            ((>= at (vector-length entries)) seed))))
    (declare hash-table-fold returns)

    ;; A new table with the same equivalence, keys and values. It is always mutable.
    (define hash-table-copy
      (case-lambda
        ((table) (copy table #t))
        ((table mutable?) (copy table #t))))

    (define (copy table mutable?)
      (if (custom? table)
          (make-custom (%hash-table-copy (custom-storage table) mutable?)
                       (custom-same? table) (custom-hasher table) (custom-takes-bound table)
                       (custom-plain? table))
          (%hash-table-copy table mutable?)))

    (define (empty-copy table)
      (let ((new (%make-hash-table (%hash-table-equivalence-function (storage table))
                                   (%hashtable-hash-function (storage table)))))
        (if (custom? table)
            (make-custom new (custom-same? table) (custom-hasher table) (custom-takes-bound table)
                         (custom-plain? table))
            new)))

    ;; The pair of the key that was added last and its value, or `#f`.
    (define (newest-entry table) (%hash-table-newest (storage table)))

    ;; Sets each key of `other` in `table` to its value there, and returns `table`.
    (define (hash-table-merge! table other)
      (expect-table 'hash-table-merge! table)
      (expect-table 'hash-table-merge! other)
      (hash-table-walk other (lambda (key value) (hash-table-set! table key value)))
      table)

    (define (fold-case string)
      (if (string? string)
          (string-foldcase string)
          (%wrong-type 'string-ci-hash "a string" string)))

    ;; A hash of `string` below `bound`, the same for strings that are `string-ci=?`.
    (define string-ci-hash
      (case-lambda
        ((string) (%string-ci-hash (fold-case string)))
        ((string bound) (%string-ci-hash (fold-case string) bound))))

    ;;; What R6RS and Chez Scheme add

    ;; A new table whose keys are compared by `eq?`. A size is ignored.
    (define (make-eq-hashtable . size) (%make-hash-table 0))

    ;; A new table whose keys are compared by `eqv?`. A size is ignored.
    (define (make-eqv-hashtable . size) (%make-hash-table 1))

    ;; A new table whose keys are compared by `eq?`, and do not stay alive for being in it. A key
    ;; does stay if it is a symbol, if its own value leads to it, or once a cell has been asked for.
    (define (make-weak-eq-hashtable . size) (%make-weak-table 0))

    ;; The same for `eqv?`.
    (define (make-weak-eqv-hashtable . size) (%make-weak-table 1))

    ;; Whether `table` is a weak one.
    (define (hashtable-weak? table) (%hashtable-weak? (storage table)))

    ;; A new table with this hash function and equivalence. A size is ignored.
    (define (make-hashtable hasher same? . size) (create 'make-hashtable same? hasher))

    ;; The hash function of `table`, or `#f` if it was made for `eq?` or `eqv?` without one.
    (define (hashtable-hash-function table)
      (cond ((custom? table) (custom-hasher table))
            ((%hashtable-hash-function table))
            ((memq (hash-table-equivalence-function table) (list eq? eqv?)) #f)
            (else (hash-table-hash-function table))))

    ;; A new table with the same equivalence, keys and values. It may be changed only if `mutable?`
    ;; is given and true.
    (define hashtable-copy
      (case-lambda
        ((table) (hashtable-copy table #f))
        ((table mutable?)
         (expect-table 'hashtable-copy table)
         (copy table (and mutable? #t)))))

    ;; Whether `table` may be changed.
    (define (hash-table-mutable? table) (%hash-table-mutable? (storage table)))

    ;; Removes every key. A size is ignored.
    (define (hash-table-clear! table . size) (%hash-table-clear! (storage table)))

    ;; Every second element of a snapshot, from `start` on.
    (define (column entries start)
      (let ((column (make-vector (quotient (vector-length entries) 2))))
        (do ((at 0 (+ at 1))) ((= at (vector-length column)) column)
          (vector-set! column at (vector-ref entries (+ start at at))))))

    ;; A new vector of the keys.
    (define (hashtable-keys table) (column (snapshot 'hashtable-keys table) 0))

    ;; A new vector of the values.
    (define (hashtable-values table) (column (snapshot 'hashtable-values table) 1))

    ;; Two values: a vector of the keys, and one of their values.
    (define (hashtable-entries table)
      (let ((entries (snapshot 'hashtable-entries table)))
        (values (column entries 0) (column entries 1))))

    ;; The pair of `key` and its value, which is `default` if it had none. To set the pair's cdr is
    ;; to set the value in the table.
    (define (hash-table-cell table key default)
      (if (custom? table)
          (on-storage 'hash-table-cell (%hash-table-cell table key default))
          (%hash-table-cell table key default)))

    ;; The same pair, or `#f` if `key` has no value.
    (define (hash-table-find-cell table key)
      (if (custom? table)
          (on-storage 'hash-table-find-cell (%hash-table-find-cell table key))
          (%hash-table-find-cell table key)))

    ;; A new list of those pairs, one for each key.
    (define (hash-table-cells table) (%hash-table-cells (storage table)))))
