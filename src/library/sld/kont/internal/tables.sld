;;; The procedures of Guile and MIT Scheme on SRFI 69's hash tables, where they differ from
;;; that SRFI's in more than name. A size given to a constructor is ignored.

(define-library (kont internal tables)
  (import (scheme base) (scheme case-lambda) (kont internal hash-tables) (only (kont primitives) %error))
  (export hash-ref hashq-ref hashq-set! hashq-remove! hash-count hash-fold hash-for-each
          hash-map->list hash-table-clear!
          make-eq-hashtable make-eqv-hashtable make-hashtable
          hashtable-keys hashtable-values hashtable-entries
          make-equal-hash-table make-string-hash-table)
  (begin
    ;; A new table whose keys are compared by `equal?`.
    (define (make-equal-hash-table . size) (make-hash-table equal?))

    ;; A new table whose keys are compared by `string=?`.
    (define (make-string-hash-table . size) (make-hash-table string=?))

    ;; The value for `key`, or else `default`, or `#f`.
    (define hash-ref
      (case-lambda
        ((table key) (hash-table-ref/default table key #f))
        ((table key default) (hash-table-ref/default table key default))))

    ;; In Guile the accessor chooses the equivalence, and here the table does. Where the two could
    ;; disagree about a key, the answer is an error and not a guess.
    (define (by-identity who table key)
      (if (and (or (pair? key) (string? key) (vector? key) (bytevector? key))
               (eq? (hash-table-equivalence-function table) equal?))
          (%error who 'other "this table compares by equal?; use (make-hash-table eqv?) for the key"
                  key)
          key))

    ;; `hash-ref`, for a key that is compared by identity.
    (define hashq-ref
      (case-lambda
        ((table key) (hashq-ref table key #f))
        ((table key default)
         (hash-table-ref/default table (by-identity 'hashq-ref table key) default))))

    ;; `hash-set!`, for a key that is compared by identity.
    (define (hashq-set! table key value)
      (hash-table-set! table (by-identity 'hashq-set! table key) value))

    ;; `hash-remove!`, for a key that is compared by identity.
    (define (hashq-remove! table key)
      (hash-table-delete! table (by-identity 'hashq-remove! table key)))

    ;; The number of entries whose key and value satisfy `test?`.
    (define (hash-count test? table)
      (hash-table-fold table (lambda (key value count) (if (test? key value) (+ count 1) count)) 0))

    ;; Calls `procedure` with each key, its value and the result so far, which starts as `seed`.
    (define (hash-fold procedure seed table) (hash-table-fold table procedure seed))

    ;; Calls `procedure` with each key and its value.
    (define (hash-for-each procedure table) (hash-table-walk table procedure))

    ;; A list of the results of `procedure` on each key and its value.
    (define (hash-map->list procedure table)
      (map (lambda (entry) (procedure (car entry) (cdr entry))) (hash-table->alist table)))))
