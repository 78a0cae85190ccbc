;;; Control: continuations, winds, exceptions, parameters, promises and eval.

(define-library (kont internal control)
  (export call-with-current-continuation call/cc call-with-values dynamic-wind
          with-exception-handler raise-continuable guard call-with-leaving-handler
          make-parameter parameter parameterize current-input-port current-output-port current-error-port
          delay delay-force make-promise promise? force
          eval environment scheme-report-environment null-environment interaction-environment load
          primitive-load loading call-at-pause exit)
  (import (kont primitives) (kont syntax) (kont internal dynamic-state))
  (begin
    ;;; Continuations and winds

    ;; Calls `procedure` with the current continuation, which may be called any number of times.
    (define (call-with-current-continuation procedure)
      (check-procedure call-with-current-continuation procedure)
      (count-capture!)
      (%call/cc
       (lambda (frames)
         (let ((saved-prompts (prompts)) (saved-winds (winds)) (saved-handlers (handlers)))
           (define-syntax throw
             (syntax-rules ()
               ((_ result) (jump saved-prompts saved-winds saved-handlers frames result))))
           (let ((continuation (case-lambda ((value) (throw value))
                                            (many (throw (apply values many))))))
             (procedure continuation))))))
    (declare call-with-current-continuation captures)

    ;; The same as `call-with-current-continuation`.
    (define call/cc call-with-current-continuation)
    (declare call/cc captures)

    ;; Calls `consumer` with the values that `producer` returns.
    (define (call-with-values producer consumer)
      (check-procedure call-with-values producer)
      (check-procedure call-with-values consumer)
      (%apply-values consumer (producer)))
    (declare call-with-values calls-with-values)

    ;; Calls `thunk`, with a call of `before` whenever control enters it, and one of `after`
    ;; whenever control leaves it.
    (define (dynamic-wind before thunk after)
      (check-procedure dynamic-wind before)
      (check-procedure dynamic-wind thunk)
      (check-procedure dynamic-wind after)
      (before)
      (let ((outer (winds)))
        (set-winds! (make-wind before after (handlers) (+ (depth outer) 1) outer))
        (let ((result (thunk)))
          (set-winds! outer)
          (after)
          result)))

    ;; Leaves every `dynamic-wind`, and then ends the program with `status`.
    (define exit
      (case-lambda
        (() (exit #t))
        ((status)
         (let ((status (%exit-status status)) (saved-handlers (handlers)))
           (cross-prompts! '() travel-to!)
           (travel-to! '())
           (set-handlers! saved-handlers)
           (emergency-exit status)))))

    ;;; Exceptions

    ;; Calls `thunk`, with `handler` as the current exception handler.
    (define (with-exception-handler handler thunk)
      (check-procedure with-exception-handler handler)
      (check-procedure with-exception-handler thunk)
      (set-raise! raise-to-handler)
      (let ((outer (handlers)))
        (set-handlers! (cons handler outer))
        (let ((result (thunk)))
          (set-handlers! outer)
          result)))

    ;; Calls the current exception handler with `object`, and returns what it returns. With no
    ;; handler, a condition that is only a warning is printed, and anything else ends the program.
    (define (raise-continuable object)
      (let ((all (handlers)))
        (if (null? all)
            (write-string (%unhandled object) (%error-port))
            (begin
              (set-handlers! (cdr all))
              (let ((result ((car all) object)))
                (set-handlers! all)
                result)))))

    ;; `(guard (variable clause …) body …)` evaluates the body. If that raises an object, it is bound
    ;; to the variable, and the clauses are tried as in `cond`. If none applies, it is raised again.
    (define-syntax guard
      (syntax-rules (else)
        ((_ (variable clause ... (else result1 result2 ...)) body1 body2 ...)
         (catch-all (lambda () body1 body2 ...)
                    (lambda (variable) (cond clause ... (else result1 result2 ...)))))
        ((_ (variable clause ...) body1 body2 ...)
         (catch-some (lambda () body1 body2 ...)
                     (lambda (variable decline) (cond clause ... (else (decline))))))))

    ;; Calls `body` under a handler that also gets `leave`. That takes a thunk, and tail-calls it in
    ;; place of this call.
    (define (call-with-leaving-handler body handler) ((run-leaving body handler)))

    ;; The prompts are not saved, since a delimited continuation may have moved this call under
    ;; others. A handler that is called from within a further prompt finds its own in the handlers.
    (define (run-leaving body handler)
      (%call/cc
       (lambda (frames)
         (let* ((saved-winds (winds))
                (saved-handlers (handlers))
                (result
                 (with-exception-handler
                  (lambda (object)
                    (let ((own (if (eq? (handlers) saved-handlers) (prompts) (cadr (handlers)))))
                      (handler object
                               (lambda (thunk) (jump own saved-winds saved-handlers frames thunk)))))
                  body)))
           (lambda () result)))))

    (define (catch-all body clauses)
      (call-with-leaving-handler body (lambda (object leave) (leave (lambda () (clauses object))))))

    ;; The clauses may decline, so the way back to the raise is kept.
    (define (catch-some body clauses)
      (call-with-leaving-handler
       body
       (lambda (object leave)
         (call/cc (lambda (decline) (leave (lambda () (clauses object decline)))))
         (raise-continuable object))))

    ;;; Parameters

    ;; What `parameterize` passes to a parameter to get its converter and its setter.
    (define inside (vector 'inside))

    (define-syntax parameter
      (syntax-rules ()
        ((_ read (value write) converter)
         (let ((convert converter) (set (lambda (value) write)))
           (%parameter-lambda
             (() read)
             ((new) (if (eq? new inside) (values convert set) (set (convert new)))))))))

    ;; A parameter whose value is `(converter value)`. Called with no argument it gives its value,
    ;; and called with one it takes a new value.
    (define make-parameter
      (case-lambda
        ((value) (make-parameter value values))
        ((value converter)
         (check-procedure make-parameter converter)
         (let ((current (converter value)))
           (parameter current (new (set! current new)) converter)))))

    (define-syntax port-parameter
      (syntax-rules ()
        ((_ who get set fits? expected)
         (parameter (get)
                    (port (set port))
                    (lambda (port) (if (fits? port) port (%wrong-type 'who expected port)))))))

    ;; The parameter that holds the default port for input.
    (define current-input-port
      (port-parameter current-input-port %input-port %set-input-port! input-port? "an input port"))

    ;; The parameter that holds the default port for output.
    (define current-output-port
      (port-parameter current-output-port %output-port %set-output-port! output-port?
                      "an output port"))

    ;; The parameter that holds the port for error messages.
    (define current-error-port
      (port-parameter current-error-port %error-port %set-error-port! output-port? "an output port"))

    ;; `(parameterize ((parameter value) …) body …)` evaluates the body while each parameter has its
    ;; value, as its converter makes it.
    (define-syntax parameterize
      (syntax-rules ()
        ((_ ((parameter value) ...) body1 body2 ...)
         (swapping ((parameter value) ...) () (let () body1 body2 ...)))))

    ;; Converts every value before it swaps any. Each swap has a wind of its own, so that they are
    ;; undone in reverse if a parameter is named twice.
    (define-syntax swapping
      (syntax-rules ()
        ((_ ((parameter value) more ...) (swap ...) body)
         (let ((next (swapper parameter value))) (swapping (more ...) (swap ... next) body)))
        ((_ () (swap more ...) body) (call-with-swap swap (lambda () (swapping () (more ...) body))))
        ((_ () () body) body)))

    ;; A procedure that binds the parameter to the value when it is given `#t`, and undoes that when
    ;; it is given `#f`, each time by exchanging the parameter's value with the car of its state.
    ;; The cdr is `#f` outside the binding. Inside, it lists the values that further entries have
    ;; hidden, which happen where a delimited continuation is called from within itself.
    (define (swapper parameter value)
      (unless (%parameter? parameter) (%wrong-type 'parameterize "a parameter" parameter))
      (call-with-values (lambda () (parameter inside))
        (lambda (convert set)
          (let* ((value (convert value)) (state (cons value #f)))
            (lambda (entering?)
              (let ((current (parameter)) (hidden (cdr state)))
                (cond ((if entering? (not hidden) (null? hidden))
                       (set (car state))
                       (set-car! state current)
                       (set-cdr! state (and entering? '())))
                      (entering? (set value) (set-cdr! state (cons current hidden)))
                      (else (set (car hidden)) (set-cdr! state (cdr hidden))))))))))

    (define (call-with-swap swap body)
      (let ((outer (winds)))
        (set-abandon! abandon)
        (swap #t)
        (set-winds! (make-wind swap swap #f (+ (depth outer) 1) outer))
        (let ((result (body)))
          (set-winds! outer)
          (swap #f)
          result)))

    ;; Applies `procedure` for the debugger: with the parameters that `swaps` bind, the outermost
    ;; first, but with the standard ports. So what the user prints stays out of the program's files.
    (define (call-at-pause swaps procedure . arguments)
      (if (pair? swaps)
          (call-with-swap (car swaps)
                          (lambda () (apply call-at-pause (cdr swaps) procedure arguments)))
          (parameterize ((current-input-port (%standard-port 'input))
                         (current-output-port (%standard-port 'output))
                         (current-error-port (%standard-port 'error)))
            (apply procedure arguments))))

    ;; After a run that has failed, gives the parameters back the values that they had in the wind
    ;; `start`. No other wind is run. It returns the swaps that it has undone, the outermost first.
    (define (abandon start)
      (define undone '())
      (define (abandon-winds start)
        (let ((here (winds)))
          (when (> (depth here) (depth start))
            (set-winds! (wind-outer here))
            (unless (wind-handlers here)
              ((wind-after here) #f)
              (set! undone (cons (wind-after here) undone)))
            (abandon-winds start))))
      (cross-prompts! '() abandon-winds)
      (abandon-winds start)
      undone)

    ;;; Promises

    ;; The state is `(#t . value)`, or `(#f . thunk)` where the thunk gives another promise. The
    ;; promises of a `delay-force` chain come to share one state, so the chain takes no space.
    (define-record-type promise
      (promise-with state)
      is-promise?
      (state promise-state set-promise-state!))

    ;; Whether `object` is a promise.
    (define (promise? object) (is-promise? object))

    ;; `(delay-force expression)` is a promise to force the promise that the expression gives, in
    ;; constant space however long the chain.
    (define-syntax delay-force
      (syntax-rules () ((_ expression) (promise-with (cons #f (lambda () expression))))))

    ;; `(delay expression)` is a promise to evaluate the expression when it is first forced.
    (define-syntax delay
      (syntax-rules () ((_ expression) (delay-force (promise-with (cons #t expression))))))

    ;; `object` if it is a promise, and otherwise a promise that has it as its value.
    (define (make-promise object)
      (if (is-promise? object) object (promise-with (cons #t object))))

    ;; The value of a promise, which is computed at most once. Any other object is its own value.
    (define (force promise)
      (cond ((not (is-promise? promise)) promise)
            ((car (promise-state promise)) (cdr (promise-state promise)))
            (else
             (let* ((next ((cdr (promise-state promise)))) (state (promise-state promise)))
               (unless (is-promise? next) (%wrong-type 'delay-force "a promise" next))
               ;; The thunk may have forced this very promise, and then that value stands.
               (unless (car state)
                 (set-car! state (car (promise-state next)))
                 (set-cdr! state (cdr (promise-state next)))
                 (set-promise-state! next state))
               (force promise)))))

    ;;; Evaluation: the driver expands and loads, and what it has loaded is called from here.

    ;; A script gives its programs one at a time, each as a thunk, with whether it is the last.
    ;; One that ends inside a Guile module has no last, since it must still leave the module.
    (define (run-script script)
      (let loop ((results #f))
        (let ((next (%host 'next script)))
          (cond ((not next) (when results (apply values results)))
                ((cdr next) ((car next)))
                (else (loop (run-part script (car next))))))))

    ;; The list of the values of `thunk`, which may run in another module than the script's caller.
    (define (run-part script thunk)
      (let ((results #f))
        (dynamic-wind (lambda () #f)
                      (lambda () (set! results (call-with-values thunk list)))
                      (lambda () (unless results (%host 'return-to-caller script))))
        results))

    ;; Evaluates the datum `expression` in `environment`.
    (define (eval expression environment) (run-script (%host 'eval expression environment)))

    ;; An environment with the bindings of the import sets, in which nothing may be defined.
    (define (environment . import-sets) (%host 'environment import-sets))

    (define (check-version who version)
      (unless (eqv? version 5) (%error who 'out-of-range "the version must be 5, got" version)))

    ;; An environment with the bindings of R5RS.
    (define (scheme-report-environment version)
      (check-version 'scheme-report-environment version)
      (environment '(scheme r5rs)))

    ;; An environment with only the syntax of R5RS.
    (define (null-environment version)
      (check-version 'null-environment version)
      (environment '(only (scheme r5rs) and begin case cond define define-syntax delay do if lambda
                          let let* let-syntax letrec letrec-syntax or quasiquote quote set!
                          syntax-rules unquote unquote-splicing else => ... _)))

    ;; The environment of the REPL, and of a program without `import`. While the top-level forms of
    ;; a Guile module run, it is that module.
    (define (interaction-environment) (%host 'interaction-environment))

    ;; The path of the file that is being loaded, if any.
    (define loading (make-parameter #f))

    ;; Evaluates each form of the file in `environment`, by default the interaction environment. It
    ;; looks beside the file that asks, then in the working folder, and adds `.scm` if it must.
    (define load
      (case-lambda
        ((file) (load file (interaction-environment)))
        ((file environment)
         (let ((module (interaction-environment)))
           (dynamic-wind (lambda () #f)
                         (lambda () (run-file file environment #f))
                         (lambda () (%host 'set-current-module module)))))))

    ;; Like `load`, but if the file ends in a module that it declares, the caller goes on in that.
    (define (primitive-load file) (run-file file (interaction-environment) #t))

    (define (run-file file environment moves-caller?)
      (let ((path (%host 'find file (loading))))
        (parameterize ((loading path))
          (run-script (%host 'load path environment moves-caller?)))))))
