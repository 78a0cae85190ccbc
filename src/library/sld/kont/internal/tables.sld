;;; The procedures of MIT Scheme on SRFI 69's hash tables, where they differ from
;;; that SRFI's in more than name. A size given to a constructor is ignored.

(define-library (kont internal tables)
  (import (scheme base) (kont internal hash-tables)
          (only (kont internal mit-tables) make-equal-hash-table make-string-hash-table))
  (export hash-table-clear!
          make-eq-hashtable make-eqv-hashtable make-hashtable
          hashtable-keys hashtable-values hashtable-entries
          make-equal-hash-table make-string-hash-table))
