;;; Adds up the bank statements in a folder by month and by category, and prints JSON.
;;;
;;;     kont expenses.scm statements            run it
;;;     kont tests.scm                          test its library, ledger.sld
;;;     kont build expenses.scm -o expenses     make one executable to hand on

(import (scheme base) (scheme file) (scheme process-context)
        (srfi 1) (srfi 115) (srfi 132) (srfi 170) (srfi 180) (ledger))

(define (statements-in folder)
  (let ((names (filter (lambda (name) (regexp-search '(w/nocase ".csv" eos) name))
                       (directory-files folder))))
    (map (lambda (name) (string-append folder "/" name)) (list-sort string<? names))))

(define (payments-in path)
  (call-with-input-file path (lambda (port) (read-payments port path))))

(define (main arguments)
  (unless (= (length arguments) 1)
    (write-string "usage: expenses FOLDER\n" (current-error-port))
    (exit 2))
  (json-write (summary (append-map payments-in (statements-in (car arguments)))))
  (newline))

(main (cdr (command-line)))
