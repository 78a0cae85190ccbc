;; A task that calls C or touches its memory runs in order, also where its code has been compiled.
; options: --stress workers --jobs 2
(import (scheme base) (scheme write) (srfi 1) (kont foreign) (kont parallel))
(include "../show.scm")
(load-shared-object #f)

(define seed! (foreign-procedure "srand" (unsigned) void))
(define draw (foreign-procedure "rand" () int))
(define (task n) (+ n (draw)))
(define (drawn mapping)
  (seed! 1)
  (let ((all (mapping task (iota 30)))) (cons (draw) all)))
(define in-order (drawn map))
(show (equal? (drawn par-map) in-order))  ; expect: #t

(define total (foreign-alloc 8))
(define (add! n) (foreign-set! 'long total 0 (+ n (foreign-ref 'long total 0))))
(foreign-set! 'long total 0 0)
(for-each add! (iota 30))
(par-for-each add! (iota 30))
(show (foreign-ref 'long total 0))  ; expect: 870

;; Once vectors are fixed, a write to one must still be seen.
(define bytes (make-bytevector 4 0))
(lock-object bytes)
(par-for-each (lambda (at) (bytevector-u8-set! bytes at (+ at 1))) (iota 4))
(show bytes)  ; expect: #u8(1 2 3 4)
