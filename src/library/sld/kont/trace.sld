;;; Tracing: each call of a procedure is printed with its arguments, and then its result, indented
;;; by its depth as Chez Scheme does it.
;;;
;;; Invariant: a tail call from one traced procedure to another stays a tail call. It is known by
;;; its continuation, which is that of the call before it.

(define-library (kont trace)
  (import (scheme base) (only (kont syntax) %replace!)
          (only (kont internal chez-pretty)
                pretty-print pretty-initial-indent pretty-line-length pretty-one-line-limit)
          (only (kont primitives) %call/cc %standard-port %wrong-type))
  (export trace untrace trace-lambda trace-define trace-let trace-do trace-output-port)
  (begin
    ;; The parameter that holds the port on which calls are printed. At first it is standard output.
    (define trace-output-port (make-parameter (%standard-port 'output)))

    ;; From this depth on, a number stands for the indentation.
    (define deepest 10)

    (define line-length 80)

    (define (margin depth)
      (if (< depth deepest)
          (substring "| | | | | " 0 (+ depth 1))
          (string-append "| | | |[" (number->string depth) "]")))

    (define (show depth objects)
      (let ((port (trace-output-port)) (margin (margin depth)))
        (write-string margin port)
        (parameterize ((pretty-initial-indent (string-length margin))
                       (pretty-line-length line-length)
                       (pretty-one-line-limit line-length))
          (cond ((null? objects) (write-string "*** no values ***\n" port))
                (else (pretty-print (car objects) port)
                      (for-each (lambda (object)
                                  (write-string (make-string (string-length margin) #\space) port)
                                  (pretty-print object port))
                                (cdr objects)))))))

    ;; The innermost traced call that is pending, as a pair of its depth and its continuation.
    (define innermost (make-parameter '(-1 . none)))

    (define (traced name procedure)
      (lambda arguments
        (%call/cc
         (lambda (continuation)
           (let* ((outer (innermost))
                  (tail? (eq? continuation (cdr outer)))
                  (depth (if tail? (car outer) (+ (car outer) 1))))
             (show depth (list (cons name arguments)))
             (if tail?
                 (apply procedure arguments)
                 (let-values ((results (apply-at depth procedure arguments)))
                   (show depth results)
                   (apply values results))))))))

    (define (apply-at depth procedure arguments)
      (let ((call (cons depth #f)))
        (parameterize ((innermost call))
          (%call/cc (lambda (continuation)
                      (set-cdr! call continuation)
                      (apply procedure arguments))))))

    ;; `(trace-lambda name parameters body …)` is a `lambda` whose calls are printed under `name`.
    (define-syntax trace-lambda
      (syntax-rules ()
        ((_ name parameters body ...) (traced 'name (lambda parameters body ...)))))

    ;; `(trace-define (name . parameters) body …)` or `(trace-define name procedure)` defines a
    ;; procedure whose calls are printed.
    (define-syntax trace-define
      (syntax-rules ()
        ((_ (name . parameters) body ...) (define name (trace-lambda name parameters body ...)))
        ((_ name procedure) (define name (traced 'name (checked 'trace-define procedure))))))

    ;; `(trace-let name ((variable value) …) body …)` is a named `let` whose turns are printed.
    (define-syntax trace-let
      (syntax-rules ()
        ((_ name ((variable value) ...) body ...)
         ((letrec ((name (trace-lambda name (variable ...) body ...))) name) value ...))))

    ;; `(trace-do ((variable initial step) …) (test result …) command …)` is a `do` whose turns are
    ;; printed.
    (define-syntax trace-do
      (syntax-rules ()
        ((_ ((variable initial . step) ...) (test result ...) command ...)
         ((letrec ((turn (trace-lambda do (variable ...)
                           (cond (test (if #f #f) result ...)
                                 (else command ... (turn (begin variable . step) ...))))))
            turn)
          initial ...))))

    (define (checked who procedure)
      (if (procedure? procedure) procedure (%wrong-type who "a procedure" procedure)))

    ;;; Tracing a variable

    (define-record-type tracing
      (make-tracing name wrapper current restore)
      tracing?
      (name tracing-name)
      (wrapper tracing-wrapper)
      ;; A thunk that reads the variable, and one that gives it back its own procedure.
      (current tracing-current)
      (restore tracing-restore))

    ;; A list of one element: the tracings, the latest first.
    (define registry (list '()))

    ;; Those that pass the test. One whose variable has been given another value is over.
    (define (tracings keep?)
      (let loop ((rest (car registry)))
        (cond ((null? rest) '())
              ((and (eq? ((tracing-current (car rest))) (tracing-wrapper (car rest)))
                    (keep? (car rest)))
               (cons (car rest) (loop (cdr rest))))
              (else (loop (cdr rest))))))

    (define (any-tracing tracing) #t)

    (define (tracings-of procedure)
      (tracings (lambda (tracing) (eq? (tracing-wrapper tracing) procedure))))

    (define (start-tracing! name current replace!)
      (let ((procedure (checked 'trace (current))))
        (when (null? (tracings-of procedure))
          (let ((wrapper (traced name procedure)))
            (replace! wrapper)
            (set-car! registry
                      (cons (make-tracing name wrapper current (lambda () (replace! procedure)))
                            (tracings any-tracing)))))
        name))

    (define (stop-tracing! tracings)
      (map (lambda (tracing) ((tracing-restore tracing)) (tracing-name tracing)) tracings))

    ;; `(trace name …)` prints each call of these procedures from now on, and returns their names.
    ;; `(trace)` returns the names of all that are traced.
    (define-syntax trace
      (syntax-rules ()
        ((_) (map tracing-name (tracings any-tracing)))
        ((_ name ...)
         (list (start-tracing! 'name (lambda () name) (lambda (new) (%replace! name new))) ...))))

    ;; `(untrace name …)` ends the tracing of these procedures, and `(untrace)` that of all. It
    ;; returns the names of those that were traced.
    (define-syntax untrace
      (syntax-rules ()
        ((_) (stop-tracing! (tracings any-tracing)))
        ((_ name ...) (stop-tracing! (append (tracings-of name) ...)))))))
