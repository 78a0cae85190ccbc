;;; Guile's types of exception, which are R6RS's types of condition under other names.

(define-library (ice-9 exceptions)
  (import (scheme base) (prefix (rnrs conditions) r6rs-) (kont internal expect)
          (only (kont internal guile-exceptions) exception-args exception-kind)
          (only (kont primitives)
                make-record-type-descriptor record-type-descriptor? record-type-parent))
  (export (rename r6rs-condition make-exception) (rename r6rs-condition? exception?)
          (rename r6rs-simple-conditions simple-exceptions) (rename r6rs-&condition &exception)
          (rename r6rs-define-condition-type define-exception-type) make-exception-type
          exception-type? (rename r6rs-condition-predicate exception-predicate)
          (rename r6rs-condition-accessor exception-accessor)
          (rename r6rs-&message &message) (rename r6rs-make-message-condition make-exception-with-message)
          exception-with-message? exception-message
          (rename r6rs-&irritants &irritants)
          (rename r6rs-make-irritants-condition make-exception-with-irritants)
          (rename r6rs-irritants-condition? exception-with-irritants?) exception-irritants
          (rename r6rs-&who &origin) (rename r6rs-make-who-condition make-exception-with-origin)
          exception-with-origin? exception-origin
          (rename r6rs-&warning &warning) (rename r6rs-make-warning make-warning)
          (rename r6rs-warning? warning?)
          (rename r6rs-&serious &error) (rename r6rs-make-serious-condition make-error)
          (rename r6rs-serious-condition? error?)
          (rename r6rs-&error &external-error) (rename r6rs-make-error make-external-error)
          (rename r6rs-error? external-error?)
          (rename r6rs-&violation &programming-error) (rename r6rs-make-violation make-programming-error)
          (rename r6rs-violation? programming-error?)
          (rename r6rs-&assertion &assertion-failure)
          (rename r6rs-make-assertion-violation make-assertion-failure)
          (rename r6rs-assertion-violation? assertion-failure?)
          (rename r6rs-&non-continuable &non-continuable)
          (rename r6rs-make-non-continuable-violation make-non-continuable-error)
          (rename r6rs-non-continuable-violation? non-continuable-error?)
          (rename r6rs-&implementation-restriction &implementation-restriction)
          (rename r6rs-make-implementation-restriction-violation make-implementation-restriction-error)
          (rename r6rs-implementation-restriction-violation? implementation-restriction-error?)
          (rename r6rs-&lexical &lexical) (rename r6rs-make-lexical-violation make-lexical-error)
          (rename r6rs-lexical-violation? lexical-error?)
          (rename r6rs-&syntax &syntax) (rename r6rs-make-syntax-violation make-syntax-error)
          (rename r6rs-syntax-violation? syntax-error?)
          (rename r6rs-syntax-violation-form syntax-error-form)
          (rename r6rs-syntax-violation-subform syntax-error-subform)
          (rename r6rs-&undefined &undefined-variable)
          (rename r6rs-make-undefined-violation make-undefined-variable-error)
          (rename r6rs-undefined-violation? undefined-variable-error?)
          quit-exception? guard raise-continuable
          (import (only (kont internal guile-exceptions)
                        exception-args exception-kind raise-exception with-exception-handler)))
  (begin
    ;; Whether `object` is a type of exception.
    (define (exception-type? object)
      (and (record-type-descriptor? object)
           (or (eq? object r6rs-&condition) (exception-type? (record-type-parent object)))))

    ;; A new type of exception, with the list of `fields` after those of `parent`.
    (define (make-exception-type name parent fields)
      (expect 'make-exception-type exception-type? "a type of exception" parent)
      (make-record-type-descriptor name parent #f #f #f
                                   (list->vector (map (lambda (field) (list 'immutable field)) fields))))

    ;; Whether `exit` has raised `object`.
    (define (quit-exception? object) (eq? (exception-kind object) 'quit))

    (define (thrown? object) (not (eq? (exception-kind object) '%exception)))

    ;; Whether it has a key, and its arguments are an origin, a template, and what fills that.
    (define (thrown-error? object)
      (and (thrown? object)
           (let ((arguments (exception-args object)))
             (and (> (length arguments) 2) (string? (cadr arguments))))))

    ;; Whether `object` is an exception with a message.
    (define (exception-with-message? object)
      (if (thrown? object) (thrown-error? object) (r6rs-message-condition? object)))

    ;; The message. That of `error` or of a bundled procedure is a template for the irritants.
    (define (exception-message exception)
      (expect 'exception-message exception-with-message? "an exception with a message" exception)
      (if (thrown? exception) (cadr (exception-args exception)) (r6rs-condition-message exception)))

    ;; The list of the values that the exception is about.
    (define (exception-irritants exception)
      (expect 'exception-irritants r6rs-irritants-condition? "an exception with irritants" exception)
      (cond ((thrown-error? exception) (list-ref (exception-args exception) 2))
            ((thrown? exception) (exception-args exception))
            (else (r6rs-condition-irritants exception))))

    ;; Whether `object` is an exception that may name the procedure at fault.
    (define (exception-with-origin? object) (or (thrown-error? object) (r6rs-who-condition? object)))

    ;; The name of the procedure at fault, or `#f`.
    (define (exception-origin exception)
      (expect 'exception-origin exception-with-origin? "an exception with an origin" exception)
      (if (thrown? exception) (car (exception-args exception)) (r6rs-condition-who exception)))))
