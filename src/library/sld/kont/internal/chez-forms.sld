;;; Chez Scheme's small forms of syntax, and those that it shares with R7RS.

(define-library (kont internal chez-forms)
  (import (kont syntax) (kont primitives) (kont internal lists)
          (rename (except (kont internal control) force) (parameterize standard-parameterize))
          (only (rnrs r5rs) force))
  (export (rename cond exclusive-cond) rec
          fluid-let pariah define-values include delay force make-parameter
          (rename make-parameter make-thread-parameter) parameterize void
          (rename without-interrupts critical-section)
          (rename without-interrupts with-interrupts-disabled))
  (begin
    ;; `(rec name expression)` is the value of the expression, in which `name` stands for that value.
    (define-syntax rec
      (syntax-rules () ((_ name expression) (letrec ((name expression)) name))))

    ;; `(pariah expression …)` is `begin`. The JIT finds out for itself what seldom runs.
    (define-syntax pariah
      (syntax-rules () ((_ expression1 expression2 ...) (begin expression1 expression2 ...))))

    ;; Evaluates a body. No handler of an interrupt is Scheme code in kont, so none can run meanwhile.
    (define-syntax without-interrupts
      (syntax-rules () ((_ body1 body2 ...) (let () body1 body2 ...))))

    ;; `(parameterize ((parameter value) …) body …)` evaluates the body while each parameter has its
    ;; value. Any procedure will do that gives a value when called with no argument, and takes a new
    ;; one when called with one. The old value is put back by such a call too.
    (define-syntax parameterize
      (syntax-rules ()
        ((_ ((procedure value) ...) body1 body2 ...)
         (standard-parameterize (((as-parameter procedure) value) ...) body1 body2 ...))))

    (define (as-parameter procedure)
      (expect-procedure 'parameterize procedure)
      (parameter (procedure) (value (procedure value)) values))

    ;; `(fluid-let ((variable value) …) body …)` assigns the variables for as long as control is in
    ;; the body.
    (define-syntax fluid-let
      (syntax-rules () ((_ bindings body1 body2 ...) (swap-around bindings () body1 body2 ...))))

    (define-syntax swap-around
      (syntax-rules ()
        ((_ ((variable value) . bindings) (done ...) . body)
         (swap-around bindings (done ... (variable value kept current)) . body))
        ((_ () ((variable value kept current) ...) . body)
         (let ((kept value) ...)
           (let ((swap! (lambda ()
                          (let ((current variable) ...)
                            (set! variable kept) ...
                            (set! kept current) ...
                            #f))))
             (dynamic-wind swap! (lambda () . body) swap!))))))

    ;; Does nothing, and returns the unspecified value.
    (define (void . ignored) (if #f #f))))
