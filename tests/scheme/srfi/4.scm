;; SRFI 4: each type of element holds its extremes, and refuses what lies beyond.
(import (scheme base) (scheme write) (srfi 4))
(include "../show.scm")

(show (u8vector->list (u8vector 0 255)))  ; expect: (0 255)
(show (s8vector->list (s8vector -128 127)))  ; expect: (-128 127)
(show (u16vector->list (list->u16vector '(0 65535))))  ; expect: (0 65535)
(show (s16vector->list (make-s16vector 2 -32768)))  ; expect: (-32768 -32768)
(show (u32vector-ref (u32vector 4294967295) 0))  ; expect: 4294967295
(show (s32vector-ref (s32vector -2147483648) 0))  ; expect: -2147483648
(show (u64vector-ref (u64vector (- (expt 2 64) 1)) 0))  ; expect: 18446744073709551615
(show (s64vector-ref (s64vector (- (expt 2 63))) 0))  ; expect: -9223372036854775808
(show (f32vector->list (f32vector 0.1 1e100 1/2)))  ; expect: (0.10000000149011612 +inf.0 0.5)
(define doubles (make-f64vector 2))
(show (begin (f64vector-set! doubles 1 1e100) (f64vector->list doubles)))  ; expect: (0.0 1.0e+100)
(show (list (f64vector-length doubles) (f64vector? doubles) (f32vector? doubles)))
; expect: (2 #t #f)
(show (list (u8vector? (bytevector)) (bytevector? (u8vector)) (vector? doubles)))
; expect: (#t #t #f)

(show-error (s8vector 128))  ; expect: s8vector: expected an element from -128 to 127, got 128
(show-error (u64vector -1))
; expect: u64vector: expected an element from 0 to 18446744073709551615, got -1
(show-error (make-u16vector 1 1.0))  ; expect: make-u16vector: expected an exact integer, got 1.0
(show-error (f64vector-set! doubles 0 'a))  ; expect: f64vector-set!: expected a real number, got a
(show-error (f64vector-ref doubles 2))  ; expect: f64vector-ref: index out of range for length 2: 2
(show-error (s32vector-length '#(1)))  ; expect: s32vector-length: expected an s32vector, got #(1)
