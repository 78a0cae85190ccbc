;;; Guile's conversions from association lists to hash tables.

(define-library (ice-9 hash-table)
  (import (scheme base) (kont internal expect) (kont internal guile-tables))
  (export (rename alist->table alist->hash-table) alist->hashq-table
          (rename alist->hashq-table alist->hashv-table))
  (begin
    (define (convert who store! alist)
      (expect-alist who alist)
      (let ((table (make-hash-table)))
        (for-each (lambda (pair) (store! table (car pair) (cdr pair))) (reverse alist))
        table))

    ;; A new table for `hash-ref`, with the first pair for each key in `alist`.
    (define (alist->table alist) (convert 'alist->hash-table hash-set! alist))

    ;; The same for `hashq-ref`.
    (define (alist->hashq-table alist) (convert 'alist->hashq-table hashq-set! alist))))
