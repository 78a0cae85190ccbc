;;; SRFI 69 as Guile has it: by default, keys that are records are compared by their fields.

(define-library (srfi srfi-69)
  (import (scheme base) (prefix (only (srfi 69) alist->hash-table) standard-)
          (only (kont internal hash-tables) record-equal? record-equal-hash))
  (export alist->hash-table (rename record-equal-hash hash)
          (import (only (kont internal guile-tables) make-hash-table) (srfi 69)))
  (begin
    ;; A new table, made as by `make-hash-table`, with the first pair for each key in `alist`.
    (define (alist->hash-table alist . arguments)
      (apply standard-alist->hash-table alist (if (null? arguments) (list record-equal?) arguments)))))
