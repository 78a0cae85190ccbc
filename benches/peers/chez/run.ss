;;; Runs an R7RS program on Chez Scheme, as `--program` would:
;;;
;;;   chezscheme --optimize-level 2 --compile-imported-libraries \
;;;     --libdirs THIS-FOLDER::OBJECT-FOLDER --script run.ss FILE [ARG...]
;;;
;;; R6RS allows no number in a library's name, so `(srfi 69)` is imported as `(srfi s69)`.
;;; Nothing else in the program changes. The libraries are compiled into OBJECT-FOLDER by the
;;; first run, so that later runs pay for compiling the program alone.

(define (rename-srfis import-set)
  (cond ((not (pair? import-set)) import-set)
        ((and (eq? (car import-set) 'srfi) (number? (cadr import-set)))
         (cons* 'srfi (string->symbol (format "s~a" (cadr import-set))) (cddr import-set)))
        (else (map rename-srfis import-set))))

(define (read-forms port)
  (let ((form (read port)))
    (if (eof-object? form) '() (cons form (read-forms port)))))

(let ((forms (call-with-input-file (car (command-line-arguments)) read-forms)))
  (parameterize ((command-line (command-line-arguments))
                 (compile-file-message #f))
    (compile `(top-level-program ,(rename-srfis (car forms)) ,@(cdr forms)))))
