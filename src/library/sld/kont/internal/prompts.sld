;;; Delimited continuations, as Guile has them, and escapes.
;;;
;;; A prompt puts the frames, the winds and the handlers aside, and its thunk starts with none of
;;; each. So nothing inside a prompt refers to what lies outside, and a delimited continuation is
;;; called under any other without being copied. The idea is that of Dybvig, Peyton Jones and Sabry's
;;; "A Monadic Framework for Delimited Continuations".

(define-library (kont internal prompts)
  (export call-with-prompt abort-to-prompt abort-to-prompt* make-prompt-tag default-prompt-tag
          suspendable-continuation? call-with-escape-continuation let-escape-continuation
          (rename call-with-escape-continuation call/ec) (rename let-escape-continuation let/ec))
  (import (kont primitives) (kont syntax) (kont internal dynamic-state)
          (only (kont internal control) make-parameter))
  (begin
    ;;; Prompts

    ;; All but the tag and the depth are what lies outside. The runtime reads the first two fields.
    (define-record-type prompt
      (make-prompt frames outer winds handlers tag depth)
      prompt?
      (frames prompt-frames)
      (outer prompt-outer)
      (winds prompt-winds)
      (handlers prompt-handlers)
      (tag prompt-tag)
      (depth prompt-depth))

    (define (nesting prompt) (if (null? prompt) 0 (prompt-depth prompt)))

    (define (enter! prompt)
      (set-prompts! prompt)
      (set-winds! '())
      (set-handlers! inherited))

    (define (leave! prompt)
      (set-prompts! (prompt-outer prompt))
      (set-winds! (prompt-winds prompt))
      (set-handlers! (prompt-handlers prompt)))

    (define (push! tag frames)
      (enter! (make-prompt frames (prompts) (winds) (handlers) tag (+ (nesting (prompts)) 1))))

    ;; Leaves prompts up to the one that the target shares, then enters those down to the target.
    (define (cross target travel)
      (let ((here (prompts)))
        (cond ((eq? here target))
              ((< (nesting here) (nesting target))
               (cross (prompt-outer target) travel)
               (travel (prompt-winds target))
               (enter! target))
              (else
               (unless (null? (winds)) (travel '()))
               (leave! here)
               (cross target travel)))))

    (define (find-prompt tag)
      (let search ((prompt (prompts)))
        (cond ((null? prompt) #f)
              ((eq? (prompt-tag prompt) tag) prompt)
              (else (search (prompt-outer prompt))))))

    ;; Leaves `prompt`, and returns `result` from the call that has made it.
    (define (return-from prompt result)
      (if (and (eq? prompt (prompts)) (null? (winds)))
          (leave! prompt)
          (cross (prompt-outer prompt) travel-to!))
      (%throw (prompt-frames prompt) result))

    ;; Calls `thunk` inside a new prompt. Its continuation ends in one frame, which returns from
    ;; whichever prompt is the innermost by then.
    (define (delimit tag thunk)
      (set-raise! raise-to-handler)
      (set-cross-prompts! cross)
      (%call/cc (lambda (frames) (push! tag frames) (call-at-bottom thunk))))

    (define (call-at-bottom thunk)
      (let ((result (call-detached thunk)))
        (return-from (prompts) result)))

    (define (call-detached thunk)
      (%call/cc (lambda (bottom) (%detach! bottom) (thunk))))

    ;;; Handlers

    ;; The last handler inside a prompt, which calls the next one outside. While that runs, the
    ;; handlers are `(forward prompt . handlers)`: those that remain, and the prompt that they are in.
    (define (forward object)
      (let search ((found (cons forward (handlers))) (prompt (prompts)))
        (cond ((null? found) (set-handlers! '()) (raise object))
              ((not (eq? (car found) forward))
               (set-handlers! (cons forward (cons prompt (cdr found))))
               ((car found) object))
              ((pair? (cdr found)) (search (cddr found) (cadr found)))
              ((null? prompt) (search '() prompt))
              (else (search (prompt-handlers prompt) (prompt-outer prompt))))))

    (define inherited (list forward))

    ;;; Delimited continuations

    ;; What a prompt returns when its handler is to be called.
    (define-record-type aborted
      (make-aborted continuation values)
      aborted?
      (continuation aborted-continuation)
      (values aborted-values))

    ;; A new tag for prompts. The `name` shows when it is printed.
    (define make-prompt-tag
      (case-lambda (() (list "prompt"))
                   ((name) (list name))))

    ;; The parameter that holds the tag of `%`, `abort`, `shift` and `reset`.
    (define default-prompt-tag (make-parameter (make-prompt-tag)))

    ;; Calls `thunk` inside a prompt with this `tag`. An abort to the prompt calls `handler` in place
    ;; of this call, with the continuation up to the prompt and then the values of the abort.
    (define (call-with-prompt tag thunk handler)
      (check-procedure call-with-prompt thunk)
      (check-procedure call-with-prompt handler)
      (let ((result (delimit tag thunk)))
        (if (aborted? result)
            (apply handler (aborted-continuation result) (aborted-values result))
            result)))

    ;; Leaves the innermost prompt with this `tag`, and calls its handler. The continuation that the
    ;; handler gets may be called any number of times, and returns to its caller.
    (define (abort-to-prompt tag . values) (abort-with tag values))

    ;; As `abort-to-prompt`, with the values in a list.
    (define (abort-to-prompt* tag values)
      (unless (list? values) (%wrong-type 'abort-to-prompt* "a list" values))
      (abort-with tag values))

    (define (abort-with tag results)
      (let ((target (or (find-prompt tag)
                        (%error 'abort-to-prompt 'other "no prompt has the tag" tag))))
        (count-capture!)
        (%call/cc
         (lambda (frames)
           (let ((inner (prompts-within target)) (winds (winds)) (handlers (handlers)))
             (let ((continuation
                    (case-lambda
                      ((value) (compose inner winds handlers frames value))
                      (many (compose inner winds handlers frames (apply values many))))))
               (return-from target (make-aborted continuation results))))))))

    ;; Copies of the prompts inside `target`, each linked to the next one inwards.
    (define (prompts-within target)
      (do ((prompt (prompts) (prompt-outer prompt))
           (inner '() (make-prompt (prompt-frames prompt) inner (prompt-winds prompt)
                                   (prompt-handlers prompt) (prompt-tag prompt) 0)))
          ((eq? prompt target) inner)))

    (define no-tag (%unique "no tag"))

    ;; A prompt with no tag keeps the caller's continuation. A tail call from the thunk of a prompt
    ;; has none to keep, which is why a generator runs in constant space.
    (define (compose inner to-winds to-handlers frames result)
      (%call/cc
       (lambda (here)
         (unless (and (%detached? here) (not (null? (prompts)))) (push! no-tag here))
         (do ((inner inner (prompt-outer inner))) ((null? inner))
           (travel-to! (prompt-winds inner))
           (set-handlers! (prompt-handlers inner))
           (push! (prompt-tag inner) (prompt-frames inner)))
         (unless (eq? to-winds (winds)) (travel-to! to-winds))
         (set-handlers! to-handlers)
         (%throw frames result))))

    ;; Whether control is inside a prompt with this `tag`, so that an abort to it could be resumed.
    (define (suspendable-continuation? tag) (and (find-prompt tag) #t))

    ;;; Escapes

    ;; Calls `procedure` with a procedure that returns from this call. That can be called only from
    ;; within this call, also after a delimited continuation has resumed it.
    (define (call-with-escape-continuation procedure)
      (check-procedure call-with-escape-continuation procedure)
      (letrec ((tag (list 'escape))
               (continuation (case-lambda ((value) (escape tag value))
                                          (many (escape tag (apply values many))))))
        (delimit tag (lambda () (procedure continuation)))))

    (define (escape tag result)
      (return-from (or (find-prompt tag)
                       (%error 'call/ec 'other "the continuation is called after it has returned"))
                   result))

    ;; `(let/ec name body …)` evaluates the body with `name` bound to a procedure that returns from it.
    (define-syntax let-escape-continuation
      (syntax-rules ()
        ((_ name body1 body2 ...) (call-with-escape-continuation (lambda (name) body1 body2 ...)))))))
