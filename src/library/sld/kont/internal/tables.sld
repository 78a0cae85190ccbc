;;; The procedures of MIT Scheme on SRFI 69's hash tables, where they differ from
;;; that SRFI's in more than name. A size given to a constructor is ignored.

(define-library (kont internal tables)
  (import (scheme base) (kont internal hash-tables))
  (export hash-table-clear!
          make-eq-hashtable make-eqv-hashtable make-hashtable
          hashtable-keys hashtable-values hashtable-entries
          make-equal-hash-table make-string-hash-table)
  (begin
    ;; A new table whose keys are compared by `equal?`.
    (define (make-equal-hash-table . size) (make-hash-table equal?))

    ;; A new table whose keys are compared by `string=?`.
    (define (make-string-hash-table . size) (make-hash-table string=?))))
