;;; MIT Scheme's names for hash tables, its tables of one and of two keys, and its cells.

(define-library (kont internal mit-tables)
  (import (scheme base) (scheme case-lambda) (kont internal hash-tables) (kont internal expect)
          (srfi 111) (only (kont internal lists) expect-procedure))
  (export make-equal-hash-table make-string-hash-table
          (rename make-eq-hashtable make-strong-eq-hash-table)
          (rename make-eq-hashtable make-eq-hash-table)
          (rename make-eqv-hashtable make-strong-eqv-hash-table)
          (rename make-eqv-hashtable make-eqv-hash-table)
          (rename make-weak-eq-hashtable make-key-weak-eq-hash-table)
          (rename make-weak-eqv-hashtable make-key-weak-eqv-hash-table)
          (rename hash-table-ref/default hash-table/get) (rename hash-table-set! hash-table/put!)
          (rename hash-table-delete! hash-table/remove!) (rename hash-table-size hash-table/count)
          (rename hash-table-keys hash-table/key-list) (rename hash-table-values hash-table/datum-list)
          (rename hash-table-clear! hash-table/clear!) (rename hash-table-walk hash-table/for-each)
          (rename hash-table-exists? hash-table-contains?) hash-table-clear! hash-table-empty?
          hash-table-count hash-table-intern! hash-table-prune!
          (rename hash-by-identity eq-hash) (rename hash-by-identity eqv-hash) (rename hash equal-hash)
          make-1d-table 1d-table? 1d-table/put! 1d-table/get 1d-table/lookup 1d-table/remove!
          1d-table/alist 2d-put! 2d-get 2d-remove! 2d-get-alist-x 2d-get-alist-y
          make-cell (rename box? cell?) (rename unbox cell-contents)
          (rename set-box! set-cell-contents!))
  (begin
    ;; A new table whose keys are compared by `equal?`.
    (define (make-equal-hash-table . size) (make-hash-table equal?))

    ;; A new table whose keys are compared by `string=?`.
    (define (make-string-hash-table . size) (make-hash-table string=?))

    ;; Whether `table` has no key.
    (define (hash-table-empty? table)
      (expect-table 'hash-table-empty? table)
      (zero? (hash-table-size table)))

    ;; The number of entries, or of those whose key and value satisfy `test?`.
    (define hash-table-count
      (case-lambda
        ((table) (expect-table 'hash-table-count table) (hash-table-size table))
        ((test? table)
         (expect-procedure 'hash-table-count test?)
         (expect-table 'hash-table-count table)
         (hash-table-fold table (lambda (key value sum) (if (test? key value) (+ sum 1) sum)) 0))))

    (define absent (list 'absent))

    ;; The value for `key`. If there is none, the result of `thunk` becomes that.
    (define (hash-table-intern! table key thunk)
      (expect-table 'hash-table-intern! table)
      (expect-procedure 'hash-table-intern! thunk)
      (let ((held (hash-table-ref/default table key absent)))
        (if (eq? held absent)
            (let ((value (thunk))) (hash-table-set! table key value) value)
            held)))

    ;; Removes each entry whose key and value satisfy `test?`.
    (define (hash-table-prune! test? table)
      (expect-procedure 'hash-table-prune! test?)
      (expect-table 'hash-table-prune! table)
      (hash-table-walk table (lambda (key value) (when (test? key value) (hash-table-delete! table key)))))

    ;;; Tables of one key

    (define-record-type 1d-table (wrap entries) wrapped? (entries unwrap))

    (define (entries who table)
      (expect who wrapped? "a 1D table" table)
      (unwrap table))

    ;; A new weak table whose keys are compared by `eqv?`.
    (define (make-1d-table) (wrap (make-weak-eqv-hashtable)))

    ;; Whether `object` is a 1D table.
    (define (1d-table? object) (wrapped? object))

    ;; Makes `value` the value for `key`.
    (define (1d-table/put! table key value) (hash-table-set! (entries '1d-table/put! table) key value))

    ;; The value for `key`, or `default`.
    (define (1d-table/get table key default)
      (hash-table-ref/default (entries '1d-table/get table) key default))

    ;; Calls `if-found` with the value for `key`, or else `if-not-found` with nothing.
    (define (1d-table/lookup table key if-found if-not-found)
      (expect-procedure '1d-table/lookup if-found if-not-found)
      (hash-table-ref (entries '1d-table/lookup table) key if-not-found if-found))

    ;; Removes `key` and its value.
    (define (1d-table/remove! table key) (hash-table-delete! (entries '1d-table/remove! table) key))

    ;; A new list with a pair for each key and its value.
    (define (1d-table/alist table) (hash-table->alist (entries '1d-table/alist table)))

    ;;; The one table of two keys, which has a table for each first key

    (define rows (make-eqv-hashtable))

    (define (row x) (hash-table-ref/default rows x #f))

    ;; Makes `value` the value for the keys `x` and `y`.
    (define (2d-put! x y value) (hash-table-set! (hash-table-intern! rows x make-eqv-hashtable) y value))

    ;; The value for the keys `x` and `y`, or `#f`.
    (define (2d-get x y) (and (row x) (hash-table-ref/default (row x) y #f)))

    ;; Removes the value for the keys `x` and `y`.
    (define (2d-remove! x y)
      (when (row x)
        (hash-table-delete! (row x) y)
        (when (hash-table-empty? (row x)) (hash-table-delete! rows x))))

    ;; A list with a pair of each second key that goes with `x`, and their value.
    (define (2d-get-alist-x x) (if (row x) (reverse (hash-table->alist (row x))) '()))

    ;; A list with a pair of each first key that goes with `y`, and their value.
    (define (2d-get-alist-y y)
      (hash-table-fold rows
                       (lambda (x row found)
                         (if (hash-table-exists? row y) (cons (cons x (hash-table-ref row y)) found) found))
                       '()))

    ;; A new cell, which is a box, with this content.
    (define make-cell (case-lambda (() (box #f)) ((content) (box content))))))
