;; SRFI 160, which is one text for all types: an integer, a float and a complex type stand for them.
(import (scheme base) (scheme write) (srfi 128) (srfi 160 base) (srfi 160 s16) (srfi 160 f64)
        (srfi 160 c64))
(include "../show.scm")

(define v (s16vector-unfold (lambda (at n) (values n (* n -2))) 5 1))
(show (list v (s16vector-reverse-copy v 3) (s16vector-append-subvectors v 0 1 v 4 5)))
; expect: (#s16(1 -2 4 -8 16) #s16(16 -8) #s16(1 16))
(show (list (s16vector-take-right v 1) (s16vector-drop-while odd? v) (s16vector-segment v 3)))
; expect: (#s16(16) #s16(-2 4 -8 16) (#s16(1 -2 4) #s16(-8 16)))
(show-values (s16vector-partition negative? v))  ; expect: (#s16(-2 -8 1 4 16) 2)
(show (list (s16vector-cumulate + 0 v) (s16vector-map + v v v) (s16vector-index-right negative? v)))
; expect: (#s16(1 -1 3 -5 11) #s16(3 -6 12 -24 48) 3)
(show (begin (s16vector-copy! v 1 v 0 3) v))  ; expect: #s16(1 1 -2 4 16)
(show (begin (s16vector-copy! v 0 v 2) v))  ; expect: #s16(-2 4 16 4 16)
(show (begin (s16vector-reverse-copy! v 1 v 0 3) (s16vector-fill! v 0 4) v))
; expect: #s16(-2 16 4 -2 0)

(define x (vector->f64vector '#(1.0 2 3.5)))
(show (f64vector-fold (lambda (sum a b) (+ sum (* a b))) 0.0 x x))  ; expect: 17.25
(show (list (f64vector= x (f64vector-copy x)) (<? f64vector-comparator (f64vector 9.0) x)
            (f64vector->vector (f64vector-remove integer? x))))  ; expect: (#t #t #(3.5))

(define z (c64vector 1.5+2.0i 3.0))
(write-c64vector (c64vector-map (lambda (z) (* z +i)) (c64vector-take z 1)))
(newline)  ; expect: #c64(-2.0+1.5i)
(show (list (c64vector? z) (c128vector? z) (c64vector-length z) (= 3 (c64vector-ref z 1))))
; expect: (#t #f 2 #t)
(show (list (u8? 256) (s8? -128) (u64? (- (expt 2 64) 1)) (s64? (expt 2 63)) (f32? 1) (c128? 1.0)))
; expect: (#f #t #t #f #f #t)

(show-error (s16vector-map square (s16vector 200)))
; expect: s16vector-map: expected a number that a s16vector can hold, got 40000
(show-error (f64vector-count zero? v))
; expect: f64vector-count: expected a f64vector, got #s16(-2 16 4 -2 0)
(show-error (s16vector-take v 6))  ; expect: s16vector-take: expected an integer from 0 to 5, got 6
