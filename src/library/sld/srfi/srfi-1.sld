;;; SRFI 1 as Guile has it: where it compares by `equal?`, that looks inside records.

(define-library (srfi srfi-1)
  (import (scheme base) (scheme case-lambda) (prefix (srfi 1) standard-) (kont internal expect)
          (only (kont internal hash-tables)
                hash-table-exists? hash-table-set! make-hash-table record-equal?))
  (export delete-duplicates (rename delete-duplicates delete-duplicates!) alist-delete
          (rename alist-delete alist-delete!)
          (import (only (kont internal guile-lists) assoc delete delete! last-pair make-list member
                        reverse!)
                  (srfi 1)))
  (begin
    ;; A new list without the elements that are the same as an earlier one, by `same?` or `equal?`.
    ;; With `equal?` it takes linear time.
    (define delete-duplicates
      (case-lambda
        ((list)
         (expect-list 'delete-duplicates list)
         (let ((seen (make-hash-table record-equal?)))
           (standard-filter (lambda (element)
                              (and (not (hash-table-exists? seen element))
                                   (begin (hash-table-set! seen element #t) #t)))
                            list)))
        ((list same?)
         (if (eq? same? record-equal?)
             (delete-duplicates list)
             (standard-delete-duplicates list same?)))))
    (declare delete-duplicates returns)

    ;; A new list without the pairs whose car is the same as `key`, by `same?` or `equal?`.
    (define alist-delete
      (case-lambda ((key alist) (standard-alist-delete key alist record-equal?))
                   ((key alist same?) (standard-alist-delete key alist same?))))))
