;;; The hashtables of R6RS. They are those of SRFI 69, so the procedures of either work on both.

(define-library (rnrs hashtables)
  (import (scheme base) (kont internal hash-tables))
  (export make-eq-hashtable make-eqv-hashtable make-hashtable
          (rename hash-table? hashtable?) (rename hash-table-size hashtable-size)
          (rename hash-table-ref/default hashtable-ref) (rename hash-table-set! hashtable-set!)
          (rename hash-table-delete! hashtable-delete!)
          (rename hash-table-exists? hashtable-contains?)
          (rename hash-table-update!/default hashtable-update!)
          hashtable-copy (rename hash-table-clear! hashtable-clear!) hashtable-keys hashtable-entries
          (rename hash-table-equivalence-function hashtable-equivalence-function)
          hashtable-hash-function (rename hash-table-mutable? hashtable-mutable?)
          (rename hash equal-hash) string-hash string-ci-hash (rename hash-by-identity symbol-hash)))
