#!chezscheme
;; A callback is an ordinary call, with the answers that Chez Scheme gives.
(include "parts/prelude.scm")

;; These were made, and one has grown old, before there was any callback.
(define old (make-bytevector 5 0))
(collect-all)
(define young (make-bytevector 5 0))

(define twice (foreign-procedure "twice" (void* long) long))
(define square (entry-point (lambda (n) (* n n)) (long) long))
(define halve (entry-point (lambda (x) (/ x 2)) (float) float))
(show-hot (twice square 3) (twice square -50000)
          ((foreign-procedure "through_float" (void* float) float) halve 5.0))
(show ((foreign-procedure "call_many" (void*) double)
       (entry-point (lambda all (apply show all) 0.5)
                    (integer-8 double unsigned-16 float int double long double integer-8 float
                               int double long double short float integer-8 double int float)
                    double)))

;; What C holds stays where it is, and each side sees what the other has written.
(define hold (foreign-procedure "hold" (u8* string void*) int))
(define (show-held bytes)
  (let ((seen '()))
    (lock-object bytes)
    (hold bytes "abcd" (entry-point (lambda (at) (collect-all) (set! seen (cons (bytevector-u8-ref bytes 0) seen)))
                                    (int) void))
    (unlock-object bytes)
    (show seen (bytevector->u8-list bytes))))
(for-each show-held (list old young (make-bytevector 5 0)))

;; A call that has been compiled without ever seeing a callback gets one, with numbers live across it.
(define maybe-call-stored (foreign-procedure "maybe_call_stored" (double boolean) double))
((foreign-procedure "store" (void*) void) (entry-point (lambda (x) (collect-all) (* x 3.0)) (double) double))
(show (do ((n 0 (+ n 1)) (pairs '() (cons n pairs))
           (sum 0.0 (+ sum (maybe-call-stored (inexact n) (and (> n 300) (= 0 (mod n 20)))))))
          ((= n 600) (list sum (apply + pairs)))))

;; Callbacks nest.
(define count-down
  (entry-point (lambda (n) (if (<= n 0) n (- (twice count-down (- n 1)) 1))) (long) long))
(show (twice count-down 100))

;; The handlers, the parameters and the winds of the caller are in force, and a jump may leave C.
(define depth (make-parameter 0))
(define raising (entry-point (lambda (n) (raise-continuable (+ n (depth)))) (long) long))
(show-hot (parameterize ((depth 10)) (with-exception-handler (lambda (n) (* n 2)) (lambda () (twice raising 1))))
          (guard (n ((number? n) (list 'caught n))) (twice raising 7)))
(define way-out #f)
(define leaving (entry-point (lambda (n) (way-out n)) (long) long))
(show-hot (let ((steps '()))
            (call/cc (lambda (k)
                       (set! way-out k)
                       (dynamic-wind (lambda () (set! steps (cons 'in steps)))
                                     (lambda () (twice leaving 1) (set! steps (cons 'returned steps)))
                                     (lambda () (set! steps (cons 'out steps))))))
            steps))
(define catching (entry-point (lambda (n) (guard (n (#t (+ n 1))) (twice raising n))) (long) long))
(show-hot (twice catching 1))
(define wrong (entry-point (lambda (n) 'no-number) (long) long))
(show-hot (twice wrong 1) (twice square 2))

(let ((callable (foreign-callable car (int) int)))
  (lock-object callable)
  (lock-object callable)
  (unlock-object callable)
  (show (eq? callable (foreign-callable-code-object (foreign-callable-entry-point callable)))
        (locked-object? callable))
  (unlock-object callable)
  (show (locked-object? callable) (locked-object? 1)))

;; C may keep a locked bytevector beyond the call.
(let ((bytes (make-bytevector 1 0)))
  (lock-object bytes)
  ((foreign-procedure "keep" (u8*) void) bytes)
  (collect-all)
  ((foreign-procedure "write_kept" (int) void) 42)
  (show (bytevector-u8-ref bytes 0)))
