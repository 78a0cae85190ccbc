;; Foreign memory holds each type, at any alignment, and compiled code reads it afresh.
(import (scheme base) (scheme write) (srfi 4) (kont foreign))
(include "../show.scm")

(define block (foreign-alloc 32))
(define-syntax show-stored
  (syntax-rules ()
    ((_ (type value) ...)
     (show (list (do ((turn 0 (+ turn 1))
                      (read #f (begin (foreign-set! 'type block 3 value) (foreign-ref 'type (+ block 4) -1))))
                     ((= turn 120) read))
                 ...)))))
(show-stored (integer-8 255) (unsigned-8 -1) (short 40000) (unsigned-24 -2) (int -5) (unsigned -5))
; expect: (-1 255 -25536 16777214 -5 4294967291)
(show-stored (long -1) (void* -1) (integer-64 (expt 2 63)) (unsigned-64 (expt 2 60)) (fixnum -3))
; expect: (-1 18446744073709551615 -9223372036854775808 1152921504606846976 -3)
(show-stored (float 0.1) (double 0.1) (double 1e300) (boolean 0) (boolean #f) (char #\a) (wchar_t #\λ))
; expect: (0.10000000149011612 0.1 1.0e+300 #t #f #\a #\λ)
(show (map foreign-sizeof '(char short integer-24 boolean float double void*)))
; expect: (1 2 3 4 4 8 8)

;; A store changes its own bytes only.
(show (do ((n 0 (+ n 1))
           (sum 0 (begin (foreign-set! 'integer-64 block 0 -1)
                         (let ((before (foreign-ref 'unsigned-32 block 0)))
                           (foreign-set! 'unsigned-8 block 1 (modulo n 256))
                           (+ sum (- before (foreign-ref 'unsigned-32 block 0)))))))
          ((= n 256) sum)))
; expect: 8355840

;; A locked vector and its address are two ways to the same memory.
(load-shared-object #f)
(define doubles (f64vector 0.0 0.0))
(lock-object doubles)
(define address ((foreign-procedure "memset" (u8* int size_t) void*) doubles 0 0))
(show (do ((n 0 (+ n 1)) (garbage '() (make-list 5 n))) ((= n 300) doubles)
        (f64vector-set! doubles 0 (+ (f64vector-ref doubles 1) 1.0))
        (foreign-set! 'double address 8 (+ (foreign-ref 'double address 0) 1.0))))
; expect: #f64(599.0 600.0)
(foreign-free block)
