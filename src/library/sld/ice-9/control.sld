;;; Guile's operators on delimited continuations.

(define-library (ice-9 control)
  (export call-with-prompt abort-to-prompt make-prompt-tag default-prompt-tag
          suspendable-continuation? % abort shift reset shift* reset*
          call-with-escape-continuation call/ec let-escape-continuation let/ec)
  (import (scheme base) (kont internal prompts))
  (begin
    ;; `(% expression)`, `(% expression handler)` and `(% tag expression handler)` evaluate the
    ;; expression inside a prompt. Without a handler, an abort must pass a procedure, which is called
    ;; with the continuation inside a new such prompt.
    (define-syntax %
      (syntax-rules ()
        ((_ expression) (% expression call-with-continuation))
        ((_ expression handler) (% (default-prompt-tag) expression handler))
        ((_ tag expression handler) (call-with-prompt tag (lambda () expression) handler))))

    (define (call-with-continuation continuation procedure) (% (procedure continuation)))

    ;; Aborts to the innermost prompt with the default tag.
    (define (abort . values) (abort-to-prompt* (default-prompt-tag) values))

    ;; Calls `thunk`, and delimits the continuation that `shift` captures there.
    (define (reset* thunk)
      (call-with-prompt (default-prompt-tag)
                        thunk
                        (lambda (continuation procedure) (procedure continuation))))

    ;; Calls `procedure` in place of the thunk of the innermost `reset`, with the continuation up to there.
    (define (shift* procedure)
      (abort-to-prompt
       (default-prompt-tag)
       (lambda (continuation)
         (define (resume . values) (reset* (lambda () (apply continuation values))))
         (reset* (lambda () (procedure resume))))))

    ;; `(reset body …)` is `reset*` with a body.
    (define-syntax reset
      (syntax-rules () ((_ body1 body2 ...) (reset* (lambda () body1 body2 ...)))))

    ;; `(shift name body …)` is `shift*` with a body, in which `name` is bound to the continuation.
    (define-syntax shift
      (syntax-rules () ((_ name body1 body2 ...) (shift* (lambda (name) body1 body2 ...)))))))
