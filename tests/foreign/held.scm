#!chezscheme
;; What Chez Scheme leaves to the program: nothing needs a lock for the length of a call.
(include "parts/prelude.scm")

(define (unlocked callable) (foreign-callable-entry-point callable))
(define bytes (make-bytevector 4 0))
(define hold (foreign-procedure "hold" (u8* string void*) int))
(define collecting (unlocked (foreign-callable (lambda (at) (collect-all) (make-bytevector 4 0)) (int) void)))
(collect-all)
(show (hold bytes "abcd" collecting) (utf8->string bytes))
; expect: (4 "abcd")

;; Only C refers to this vector, and the text that comes back lies in it.
(define same (foreign-procedure "through_text" (void* u8*) string))
(define echo (unlocked (foreign-callable (lambda (at) (collect-all) (make-bytevector 4 0) at) (void*) void*)))
(show (same echo (bytevector 120 121 122 0)))
; expect: ("xyz")

;; What a callback returns lasts until the call ends.
(define through-text (foreign-procedure "through_text" (void* string) string))
(show (through-text (unlocked (foreign-callable (lambda (text) (collect-all) (string-upcase text)) (string) string)) "ab")
      (through-text (unlocked (foreign-callable (lambda (text) (collect-all) (bytevector 99 0)) (string) u8*)) "ab"))
; expect: ("AB" "c")

;; A call may be left and entered again, but C cannot go back in time.
(define twice (foreign-procedure "twice" (void* long) long))
(define (message-of thunk) (guard (error (#t (condition-message error))) (thunk)))
(define return #f)
(define pausing (unlocked (foreign-callable (lambda (n) (call/cc (lambda (k) (return (cons n k))))) (long) long)))
(define (step thunk) (call/cc (lambda (k) (set! return k) (thunk))))
(define (start n) (step (lambda () (let ((result (message-of (lambda () (twice pausing n))))) (return result)))))
(define (answer paused n) (step (lambda () ((cdr paused) n))))
(let* ((a (start 1)) (b (start 2)) (a2 (answer a 10)) (b2 (answer b 20)) (again (answer b 0)))
  (collect-all)
  (let* ((a3 (answer a2 100)) (b3 (answer b2 200)))
    (show (map car (list a b a2 b2)) a3 b3 again (equal? again (answer a2 0)))))
; expect: ((1 2 10 20) 100 200 "a callback cannot return to C a second time" #t)

;; An entry point ends with the last lock, and then serves another callable.
(define (numbered n) (let ((callable (foreign-callable (lambda (m) (+ m n)) (long) long))) (lock-object callable) callable))
(let* ((first (numbered 1)) (address (foreign-callable-entry-point first)))
  (unlock-object first)
  (show (message-of (lambda () (twice address 0))))
  (show (= address (foreign-callable-entry-point (numbered 2))) (twice address 0)))
; expect: ("C has called one that was unlocked")
; expect: (#t 4)

;; No Scheme code runs on another thread, or after the program's end.
((foreign-procedure "store" (void*) void) (unlocked (foreign-callable (lambda (x) 5.0) (double) double)))
(show (message-of (foreign-procedure "call_stored_on_a_thread" () double)))
; expect: ("C has made a callback from another thread or outside any call, and got zero")
(show ((foreign-procedure "maybe_call_stored" (double boolean) double) 1.0 #t))
; expect: (10.0)
((foreign-procedure "call_stored_at_exit" () void))
; expect: at exit: 0
