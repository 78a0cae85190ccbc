;; Vectors and bytevectors, and their errors.
(import (scheme base) (scheme write))
(include "../show.scm")

(show (list (make-vector 2 'a) (vector) (list->vector '(1 2))))  ; expect: (#(a a) #() #(1 2))
(show (list (vector->list '#(a b c) 1) (vector-copy '#(a b c) 1 2)))  ; expect: ((b c) #(b))
(show (vector-append '#(1) '#() '#(2 3)))  ; expect: #(1 2 3)
(define v (vector 1 2 3 4 5))
(show (begin (vector-copy! v 1 v 0 3) v))  ; expect: #(1 1 2 3 5)
(show (begin (vector-copy! v 0 v 2) v))  ; expect: #(2 3 5 3 5)
(show (begin (vector-fill! v 0 1 3) v))  ; expect: #(2 0 0 3 5)
(show (list (vector-map - '#(1 2)) (vector-map + '#(1 2) '#(10))))  ; expect: (#(-1 -2) #(11))
(show (vector-map list '#(1 2) '#(a b) '#(x y z)))  ; expect: #((1 a x) (2 b y))
(vector-for-each (lambda (a b) (show (cons a b))) '#(1) '#(2 3))  ; expect: (1 . 2)

(show-error (vector-ref v 5))  ; expect: vector-ref: index out of range for length 5: 5
(show-error (vector-set! v -1 0))  ; expect: vector-set!: index out of range for length 5: -1
(show-error (vector-ref v 1.0))  ; expect: vector-ref: expected an exact integer, got 1.0
(show-error (vector-copy v 3 2))  ; expect: vector-copy: expected an end from 3 to 5, got 2
(show-error (vector-copy! v 4 '#(1 2)))
; expect: vector-copy!: 2 elements do not fit in length 5 from position 4
(show-error (vector-map - '(1)))  ; expect: vector-map: expected a vector, got (1)
(show-error (make-vector (expt 10 20)))
; expect: make-vector: the heap (--max-heap) cannot hold so many elements: 100000000000000000000

(show (list (make-bytevector 2 7) (bytevector-append #u8(1) #u8() #u8(2))))
; expect: (#u8(7 7) #u8(1 2))
(define b (bytevector 1 2 3 4))
(show (begin (bytevector-copy! b 1 b 0 3) (bytevector-u8-set! b 0 255) b))
; expect: #u8(255 1 2 3)
(show (list (bytevector-copy b 2) (bytevector-u8-ref b 0) (bytevector-length b)))
; expect: (#u8(2 3) 255 4)
(show-error (bytevector-u8-set! b 0 256))
; expect: bytevector-u8-set!: expected an element from 0 to 255, got 256
(show-error (bytevector-length v))
; expect: bytevector-length: expected a bytevector, got #(2 0 0 3 5)
