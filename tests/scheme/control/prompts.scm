;; Delimited continuations compose, may be called many times, and carry their dynamic state.
(import (scheme base) (scheme process-context) (scheme write) (ice-9 control))
(include "../show.scm")
(define tag (make-prompt-tag))
(define (yield) (abort-to-prompt tag))
(define (suspended thunk) (call-with-prompt tag thunk (lambda (k) k)))

(show (call-with-prompt tag (lambda () (+ 1 (abort-to-prompt tag 2 3))) (lambda (k a b) (k (k (* a b))))))
; expect: 8
(show-values (call-with-prompt tag (lambda () (values 1 2)) list))  ; expect: (1 2)
(show ((suspended (lambda () (call-with-values yield list))) 1 2 3))  ; expect: (1 2 3)
(show-error (abort-to-prompt 'nowhere))  ; expect: abort-to-prompt: no prompt has the tag nowhere

;; The prompts in between come back with the continuation.
(show ((suspended (lambda ()
                    (call-with-prompt 'inner
                                      (lambda () (list 'body (abort-to-prompt 'inner (yield))))
                                      (lambda (k value) (list 'handler (k value))))))
       1))
; expect: (handler (body 1))

(show (reset (list 1 (shift k (append (k 2) (k 3))))))  ; expect: (1 2 1 3)
(show (reset (map (lambda (x) (shift k (append (k x) (k (- x))))) '(1 2))))
; expect: (1 2 1 -2 -1 2 -1 -2)
(show (% (+ 1 (abort (lambda (k) (k (k 1)))))))  ; expect: 3
(show (% tag (abort-to-prompt tag 1) (lambda (k x) x)))  ; expect: 1
(show (list (suspendable-continuation? tag) (% tag (suspendable-continuation? tag) list)))
; expect: (#f #t)

;; Only the winds inside the prompt are left and entered.
(define trail '())
(define (note! x) (set! trail (cons x trail)))
(define (wound name thunk) (dynamic-wind (lambda () (note! `(in ,name))) thunk (lambda () (note! `(out ,name)))))
(define k (wound 'a (lambda () (suspended (lambda () (wound 'b yield))))))
(wound 'c (lambda () (k 0)))
(show (reverse trail))
; expect: ((in a) (in b) (out b) (out a) (in c) (in b) (out b) (out c))

;; A parameter that was bound outside the prompt has the caller's value.
(define p (make-parameter 'top))
(define q (make-parameter 'top))
(set! k (parameterize ((p 'old)) (suspended (lambda () (parameterize ((q 'own)) (list ((yield)) (p) (q)))))))
(show (parameterize ((p 'new) (q 'new)) (list (k list) (q))))  ; expect: ((() new own) new)
(show (list (k (lambda () (k list))) (q)))  ; expect: (((() top own) top own) top)

;; So it is with handlers.
(set! k (with-exception-handler (lambda (e) 'old) (lambda () (suspended (lambda () (raise-continuable (yield)))))))
(show (with-exception-handler (lambda (e) (list 'new e)) (lambda () (k 1))))  ; expect: (new 1)

;; A guard and an escape inside the continuation return to its caller, not to where it was made.
(set! k (suspended (lambda ()
                       (list 'body (guard (e ((symbol? e) e))
                                     (let/ec leave (let ((act (yield))) (% (act leave)))))))))
(show (list (k (lambda (leave) (raise 'caught)))
            (k (lambda (leave) (leave 'left)))
            (guard (e (#t (list 'outer e))) (k (lambda (leave) (raise 1))))))
; expect: ((body caught) (body left) (outer 1))
(show (guard (e (#t (error-object? e))) (% (% (car 1)))))  ; expect: #t
(show (with-exception-handler
       (lambda (e) (* e 2))
       (lambda () (% (with-exception-handler (lambda (e) (% (raise-continuable (+ e 1))))
                                             (lambda () (% (+ 1 (raise-continuable 1)))))))))
; expect: 5

;; A full continuation leaves and enters prompts, with their winds.
(set! trail '())
(show (let* ((again #f)
             (result (call/cc
                      (lambda (leave)
                        (% (wound 'd (lambda () (call/cc (lambda (k) (set! again k) (leave 'left))) (abort 'aborted)))
                           (lambda (k x) x))))))
        (if (eq? result 'left) (again #f) (cons result (reverse trail)))))
; expect: (aborted (in d) (out d) (in d) (out d))

(show-values (call/ec (lambda (k) (k 1 2) 3)))  ; expect: (1 2)
(show-error ((call/ec values) 1))  ; expect: call/ec: the continuation is called after it has returned

(dynamic-wind list (lambda () (% (exit 3))) (lambda () (show 'unwound)))  ; expect: unwound
; expect status: 3
