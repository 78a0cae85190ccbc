;;; Calling C, and being called by it, with the names and the types of Chez Scheme.

(define-library (kont foreign)
  (import (kont primitives) (kont syntax) (kont internal syntax) (kont internal lists))
  (export load-shared-object foreign-entry foreign-entry? foreign-address-name foreign-procedure
          foreign-callable foreign-callable-entry-point foreign-callable-code-object
          foreign-alloc foreign-free foreign-ref foreign-set! foreign-sizeof
          lock-object unlock-object locked-object?)
  (begin
    ;;; Calls

    ;; `(foreign-procedure function (parameter-type …) result-type)` is a procedure that calls a
    ;; function of C, which is given by its name or its address.
    (define-syntax foreign-procedure
      (lambda (form)
        (syntax-case form ()
          ((_ convention ... function (parameter ...) result)
           (with-syntax ((signature (signature-of form #'(convention ...) #'(parameter ...) #'result))
                         ((argument ...) (generate-temporaries #'(parameter ...)))
                         (procedure (datum->syntax #'here (name-for (syntax->datum #'function)))))
             #'(let* ((name function) (address (%foreign-procedure name)))
                 (let ((procedure
                        (lambda (argument ...)
                          (let ((value (%foreign-call signature address name argument ...)))
                            (if (%foreign-finished?)
                                value
                                (answer-callbacks signature value (list argument ...)))))))
                   procedure)))))))

    (define (name-for function) (if (string? function) (string->symbol function) 'foreign-procedure))

    ;; The conventions that Chez Scheme has here make no difference to kont.
    (define (signature-of form conventions parameters result)
      (define (check part is-valid message)
        (unless is-valid (syntax-violation #f message form part)))
      (define (check-type type)
        (check type (%foreign-type? (syntax->datum type)) "this is no type that kont can pass to C"))
      (for-each (lambda (convention)
                  (check convention (memq (syntax->datum convention) '(#f __collect_safe))
                         "this is no calling convention of this system"))
                conventions)
      (for-each (lambda (type)
                  (check-type type)
                  (check type (not (eq? (syntax->datum type) 'void)) "only a result can be void"))
                parameters)
      (check-type result)
      (%foreign-signature (syntax->datum parameters) (syntax->datum result)))

    ;;; Callbacks

    ;; A callback stops the call of C, which then comes here to be finished.
    (define (answer-callbacks signature value arguments)
      (let ((call (%foreign-suspend signature)))
        (if call
            (let answer ((turn 0))
              (let* ((awaited (%foreign-awaited call))
                     (reply (apply (callable-procedure (car awaited)) (cdr awaited)))
                     (result (%foreign-resume call turn reply arguments)))
                (if (eq? result call) (answer (+ turn 1)) result)))
            value)))

    (define-record-type callable
      (callable-with procedure signature entry-point)
      callable?
      (procedure callable-procedure)
      (signature callable-signature)
      (entry-point callable-entry-point set-callable-entry-point!))

    ;; `(foreign-callable procedure (parameter-type …) result-type)` is a callable: an object through
    ;; whose entry point C can call the procedure.
    (define-syntax foreign-callable
      (lambda (form)
        (syntax-case form ()
          ((_ convention ... procedure (parameter ...) result)
           (with-syntax ((signature (signature-of form #'(convention ...) #'(parameter ...) #'result)))
             #'(make-callable procedure signature))))))

    (define (make-callable procedure signature)
      (unless (procedure? procedure) (%wrong-type 'foreign-callable "a procedure" procedure))
      (callable-with procedure signature #f))

    ;; The address at which C can call `callable`. It holds until `unlock-object` leaves the callable
    ;; unlocked.
    (define (foreign-callable-entry-point callable)
      (unless (callable? callable) (%wrong-type 'foreign-callable-entry-point "a callable" callable))
      (unless (callable-entry-point callable)
        (fix-vectors)
        (set-callable-entry-point!
         callable (%foreign-callable-entry-point (callable-signature callable) callable)))
      (callable-entry-point callable))

    ;;; Locks

    ;; Each turn of the loop lets the collector in.
    (define (fix-vectors) (do () ((%fix-vectors))))

    ;; Keeps `object` alive until it has been unlocked as often. A bytevector or a numeric vector also
    ;; stays at its address, so that C may keep that after a call.
    (define (lock-object object)
      (when (%lock-object object) (fix-vectors)))

    ;; Undoes one `lock-object`. A callable that is left unlocked loses its entry point.
    (define (unlock-object object)
      (%unlock-object object)
      (when (and (callable? object) (callable-entry-point object) (not (locked-object? object)))
        (%release-entry-point (callable-entry-point object))
        (set-callable-entry-point! object #f)))))
