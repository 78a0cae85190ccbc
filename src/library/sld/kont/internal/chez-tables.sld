;;; What Chez Scheme adds to the hashtables of R6RS. Its procedures for one sort of table are there
;;; for speed, which the general ones have already, so here they are those.

(define-library (kont internal chez-tables)
  (import (scheme base) (scheme case-lambda) (kont internal hash-tables)
          (only (kont internal lists) expect-procedure) (only (kont primitives) %wrong-type))
  (export (rename hash-table-cell hashtable-cell) (rename some-cells hashtable-cells)
          (rename some-keys hashtable-keys) (rename some-values hashtable-values)
          (rename some-entries hashtable-entries)
          eq-hashtable? symbol-hashtable? make-weak-eq-hashtable make-weak-eqv-hashtable
          hashtable-ephemeron? (rename hashtable-ephemeron? eq-hashtable-ephemeron?)
          hashtable-weak? (rename hashtable-weak? eq-hashtable-weak?)
          (rename hash-table-ref/default eq-hashtable-ref)
          (rename hash-table-ref/default symbol-hashtable-ref)
          (rename hash-table-set! eq-hashtable-set!) (rename hash-table-set! symbol-hashtable-set!)
          (rename hash-table-exists? eq-hashtable-contains?)
          (rename hash-table-exists? symbol-hashtable-contains?)
          (rename hash-table-delete! eq-hashtable-delete!)
          (rename hash-table-delete! symbol-hashtable-delete!)
          (rename hash-table-update!/default eq-hashtable-update!)
          (rename hash-table-update!/default symbol-hashtable-update!)
          (rename hash-table-cell eq-hashtable-cell) (rename hash-table-cell symbol-hashtable-cell)
          (rename make-eq-hashtable make-hash-table) (rename eq-hashtable? hash-table?)
          (rename hash-table-ref/default get-hash-table) (rename hash-table-set! put-hash-table!)
          (rename hash-table-delete! remove-hash-table!) (rename hash-table-walk hash-table-for-each)
          hash-table-map (import (only (kont internal enums) enum-set?)))
  (begin
    ;; Whether `object` is a table that `make-eq-hashtable` or one of its kin has made.
    (define (eq-hashtable? object)
      (and (hash-table? object)
           (eq? (hash-table-equivalence-function object) eq?)
           (not (hashtable-hash-function object))))

    ;; Whether `object` is a table that was made with `symbol-hash`.
    (define (symbol-hashtable? object)
      (and (hash-table? object) (eq? (hashtable-hash-function object) hash-by-identity)))

    ;; `#f` for every table: the value of a weak key keeps that key alive if it refers to it.
    (define (hashtable-ephemeron? table)
      (expect-table 'hashtable-ephemeron? table)
      #f)

    (define (at-most who count vector)
      (unless (and (exact-integer? count) (>= count 0))
        (%wrong-type who "an exact nonnegative integer" count))
      (if (< count (vector-length vector)) (vector-copy vector 0 count) vector))

    ;; A new vector of the keys, or of at most `count` of them.
    (define some-keys
      (case-lambda ((table) (hashtable-keys table))
                   ((table count) (at-most 'hashtable-keys count (hashtable-keys table)))))

    ;; A new vector of the values, or of at most `count` of them.
    (define some-values
      (case-lambda ((table) (hashtable-values table))
                   ((table count) (at-most 'hashtable-values count (hashtable-values table)))))

    ;; Two values: a vector of the keys, or of at most `count` of them, and one of their values.
    (define some-entries
      (case-lambda ((table) (hashtable-entries table))
                   ((table count)
                    (let-values (((keys held) (hashtable-entries table)))
                      (values (at-most 'hashtable-entries count keys)
                              (at-most 'hashtable-entries count held))))))

    ;; A new vector of what `hashtable-cell` gives for each key, or for at most `count` of them.
    (define some-cells
      (case-lambda ((table)
                    (expect-table 'hashtable-cells table)
                    (list->vector (hash-table-cells table)))
                   ((table count) (at-most 'hashtable-cells count (some-cells table)))))

    ;; A list of the results of `procedure` on each key and its value.
    (define (hash-table-map table procedure)
      (expect-table 'hash-table-map table)
      (expect-procedure 'hash-table-map procedure)
      (map (lambda (entry) (procedure (car entry) (cdr entry))) (hash-table->alist table)))))
