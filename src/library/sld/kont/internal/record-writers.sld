;;; Records that a program prints in its own way. `src/runtime/print/writers.rs` explains how.

(define-library (kont internal record-writers)
  (import (kont primitives) (kont syntax) (kont internal control) (kont internal lists)
          (kont internal expect) (kont internal chez-printing))
  (export record-writer)
  (begin
    ;; The records whose writers are running. One that holds itself is printed as `...` there.
    (define unfinished (make-parameter '()))

    ;; While a writer runs: a pair of the number of such cuts so far, and the records whose texts hold
    ;; one. Those are `...` from then on, or each path through a cyclic graph would be printed.
    (define cuts (make-parameter #f))

    (define (text-of record readable?)
      (let* ((so-far (or (cuts) (list 0)))
             (before (car so-far))
             (level (and readable? (print-level))))
        (cond ((eqv? level 0) "#[...]")
              ((or (memq record (unfinished)) (memq record (cdr so-far)))
               (set-car! so-far (+ before 1))
               "...")
              (else
               (let ((port (open-output-string)))
                 (parameterize ((unfinished (cons record (unfinished)))
                                (cuts so-far)
                                (print-level (if level (- level 1) (print-level))))
                   ((%record-writer (%record-type record)) record port (if readable? write display)))
                 (when (< before (car so-far)) (set-cdr! so-far (cons record (cdr so-far))))
                 (get-output-string port))))))

    (define (drive call)
      (let* ((records (car call))
             (readable? (cadr call))
             (texts (map (lambda (record) (text-of record readable?)) records)))
        (dynamic-wind
         (lambda ()
           (for-each (lambda (record text) (%set-record-text! record readable? text))
                     records texts))
         (lambda () (apply (caddr call) (cdddr call)))
         (lambda () (for-each (lambda (record) (%set-record-text! record readable? #f)) records)))))

    (define (write-fields record port print)
      (let ((rtd (%record-type record)))
        (write-string "#[" port)
        (display (or (record-type-uid rtd) (record-type-name rtd)) port)
        (do ((at 0 (+ at 1))) ((= at (%record-field-count rtd)))
          (write-char #\space port)
          (print (%record-ref record rtd at) port))
        (write-char #\] port)))

    ;; Gives or sets the procedure that prints the records of the type `rtd` and of its subtypes. It
    ;; gets a record, a port, and a procedure with which to print a part on that port.
    (define record-writer
      (case-lambda
        ((rtd)
         (expect 'record-writer record-type-descriptor? "a record type" rtd)
         (or (%record-writer rtd) write-fields))
        ((rtd writer)
         (expect 'record-writer record-type-descriptor? "a record type" rtd)
         (expect 'record-writer procedure? "a procedure" writer)
         (%set-record-writer! rtd writer drive))))))
