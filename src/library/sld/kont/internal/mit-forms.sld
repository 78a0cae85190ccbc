;;; MIT Scheme's syntax, its small procedures of control, and what the language of SICP adds.

(define-library (kont internal mit-forms)
  (import (scheme base) (scheme case-lambda) (scheme time) (only (kont syntax) named-lambda)
          (only (kont primitives) current-cpu-second heap-statistics collect-garbage
                string->uninterned-symbol)
          (only (kont internal control) interaction-environment)
          (only (kont internal lists) expect-procedure) (kont internal expect))
  (export named-lambda (rename define define-integrable) begin0 amb
          default-object default-object? #!default unspecific
          (rename call-with-values with-values) (rename make-parameter make-settable-parameter)
          (rename make-parameter make-unsettable-parameter)
          identity-procedure constant-procedure (rename not false?) boolean/and boolean/or
          make-synthetic-identifier
          system-global-environment (rename system-global-environment user-initial-environment)
          (rename interaction-environment nearest-repl/environment)
          with-timings real-time-clock (rename current-cpu-second system-clock) gc-flip)
  (begin
    ;; `(begin0 first expression …)` evaluates them all, and returns what the first does.
    (define-syntax begin0
      (syntax-rules ()
        ((_ first expression ...)
         (call-with-values (lambda () first) (lambda all expression ... (apply values all))))))

    ;; What a parameter after `#!optional` holds when no argument is given for it.
    (define #!default '#!default)

    ;; The value of `#!default`.
    (define (default-object) '#!default)

    ;; Whether `object` is `#!default`.
    (define (default-object? object) (eq? object '#!default))

    ;; The unspecified value.
    (define unspecific (if #f #f))

    ;; The thunks that try the next alternative of each `amb` that has one, the latest first.
    (define choice-points '())

    ;; `(amb expression …)` returns the value of the first expression. `(amb)` fails: it goes back to
    ;; the latest `amb` that has another expression, which then returns the value of that.
    (define-syntax amb
      (syntax-rules () ((_ expression ...) (choose (list (lambda () expression) ...)))))

    (define (choose alternatives)
      (cond ((pair? alternatives)
             ((call/cc
               (lambda (return)
                 (set! choice-points
                       (cons (lambda () (return (lambda () (choose (cdr alternatives)))))
                             choice-points))
                 (car alternatives)))))
            ((null? choice-points) (error "amb tree exhausted"))
            (else
             (let ((retry (car choice-points)))
               (set! choice-points (cdr choice-points))
               (retry)))))

    ;; `object` itself.
    (define (identity-procedure object) object)

    ;; A procedure that takes any arguments, and returns `object`.
    (define (constant-procedure object) (lambda ignored object))

    ;; Whether all the `objects` are true.
    (define (boolean/and . objects) (not (memq #f objects)))

    ;; Whether any of the `objects` is true.
    (define (boolean/or . objects) (and (member #f objects (lambda (no object) object)) #t))

    ;; An identifier with the name of `symbol` that no other is the same as.
    (define (make-synthetic-identifier symbol)
      (expect 'make-synthetic-identifier symbol? "a symbol" symbol)
      (string->uninterned-symbol (symbol->string symbol)))

    ;; The environment of the program's own definitions, for `eval`.
    (define system-global-environment (interaction-environment))

    (define (milliseconds seconds) (exact (round (* 1000 seconds))))

    ;; The milliseconds since some moment of this run.
    (define (real-time-clock) (milliseconds (/ (current-jiffy) (jiffies-per-second))))

    ;; Returns what `thunk` does, after it has called `receiver` with the milliseconds of processor
    ;; time outside the collector, of that within it, and of real time.
    (define (with-timings thunk receiver)
      (define (collecting) (cdr (assq 'collection-seconds (heap-statistics))))
      (expect-procedure 'with-timings thunk receiver)
      (let ((cpu (current-cpu-second)) (gc (collecting)) (real (real-time-clock)))
        (begin0 (thunk)
          (let ((gc (- (collecting) gc)))
            (receiver (max 0 (milliseconds (- (current-cpu-second) cpu gc)))
                      (milliseconds gc)
                      (- (real-time-clock) real))))))

    ;; Collects all garbage.
    (define (gc-flip . margin) (collect-garbage))))
