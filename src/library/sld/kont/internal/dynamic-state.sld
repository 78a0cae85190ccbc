;;; The dynamic state that goes with a continuation: its winds, its handlers and its prompts.
;;;
;;; An engine knows only bare continuations. The rest lives in three registers, and a jump puts them
;;; back. Parameters are bound by winds that swap their values, so they need no register of their own.
;;; Inside a prompt, the frames, the winds and the handlers reach only as far as that prompt.

(define-library (kont internal dynamic-state)
  (export (rename %handlers handlers) (rename %set-handlers! set-handlers!)
          (rename %winds winds) (rename %set-winds! set-winds!)
          (rename %prompts prompts) (rename %set-prompts! set-prompts!)
          (rename %set-raise! set-raise!) (rename %set-abandon! set-abandon!)
          (rename %set-prompt-crosser! set-cross-prompts!) count-capture! check-procedure
          make-wind wind-after wind-handlers wind-outer depth travel-to! cross-prompts! jump
          raise-to-handler)
  (import (kont primitives) (kont syntax))
  (begin
    (define-syntax count-capture!
      (syntax-rules () ((_) (%set-capture-count! (+ (%capture-count) 1)))))

    (define-syntax check-procedure
      (syntax-rules ()
        ((_ who object) (unless (procedure? object) (%wrong-type 'who "a procedure" object)))))

    ;; The winds form a tree, whose root is the empty list. One that binds a parameter has no
    ;; handlers, and its `before` and `after` are told whether control enters it.
    (define-record-type wind
      (make-wind before after handlers depth outer)
      wind?
      (before wind-before)
      (after wind-after)
      (handlers wind-handlers)
      (depth wind-depth)
      (outer wind-outer))

    (define (depth wind) (if (null? wind) 0 (wind-depth wind)))

    ;; Leaves winds up to the one that the target shares, then enters those down to the target.
    (define (travel-to! target)
      (define (run wind procedure entering?)
        (cond ((wind-handlers wind) (%set-handlers! (wind-handlers wind)) (procedure))
              (else (procedure entering?))))
      (let ((here (%winds)))
        (cond ((eq? here target))
              ((< (depth here) (depth target))
               (travel-to! (wind-outer target))
               (run target (wind-before target) #t)
               (%set-winds! target))
              (else
               (%set-winds! (wind-outer here))
               (run here (wind-after here) #f)
               (travel-to! target)))))

    ;; Leaves and enters prompts until `target` is the innermost. `travel` sees to their winds. The
    ;; procedure comes from a register, so that a program without prompts does not load it.
    (define-syntax cross-prompts!
      (syntax-rules ()
        ((_ target travel) (unless (eq? target (%prompts)) ((%prompt-crosser) target travel)))))

    ;; Returns `result` to the bare continuation `frames`, in the dynamic state that goes with it.
    (define-syntax jump
      (syntax-rules ()
        ((_ to-prompts to-winds to-handlers frames result)
         (begin (cross-prompts! to-prompts travel-to!)
                (unless (eq? to-winds (%winds)) (travel-to! to-winds))
                (%set-handlers! to-handlers)
                (%throw frames result)))))

    ;; What an engine calls with anything that a primitive raises, while there is a handler.
    (define (raise-to-handler object)
      (let ((all (%handlers)))
        (%set-handlers! (cdr all))
        ((car all) object)
        (%handler-returned object)))))
