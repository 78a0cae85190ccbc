;; SRFI 158: generators and accumulators.
(import (scheme base) (scheme write) (only (srfi 1) unfold) (srfi 158))
(include "../show.scm")
(define (show-all . generators) (show (map (lambda (each) (generator->list each 6)) generators)))
(define (naturals) (make-range-generator 0))

(show-all (circular-generator 1 2) (make-iota-generator 3 1 0.5) (make-range-generator 1 6 2))
; expect: ((1 2 1 2 1 2) (1.0 1.5 2.0) (1 3 5))
(show-all (vector->generator '#(a b c) 1) (reverse-vector->generator '#(a b c) 2)
          (string->generator "abc" 0 1) (bytevector->generator (bytevector 7)))
; expect: ((b c) (b a) (#\a) (7))
(show-all (gcons* 'a (gappend (generator) (generator 1) (gflatten (generator '(2 3) '() '(4)))))
          (ggroup (make-iota-generator 3) 2 'pad))  ; expect: ((a 1 2 3 4) ((0 1) (2 pad)))
(show-all (gmerge (lambda (a b) (< a b)) (generator 1 3) (generator 1.0 2) (generator 0 9))
          (gmap list (naturals) (naturals) (generator 'a)))  ; expect: ((0 1 1.0 2 3 9) ((0 0 a)))
(show-all (gcombine (lambda (n sum) (values (+ n sum) (+ n sum))) 0 (naturals))
          (gstate-filter (lambda (n keep?) (values keep? (not keep?))) #f (naturals)))
; expect: ((0 1 3 6 10 15) (1 3 5 7 9 11))
(show-all (gtake (gdrop (generator 1 2 3) 1) 3 0)
          (gtake-while odd? (gdrop-while even? (generator 0 1 3 4 5)))
          (gdelete-neighbor-dups (gdelete 2 (generator 1 2 1 3))))  ; expect: ((2 3 0) (1 3) (1 3))
(show-all (gindex (gremove odd? (naturals)) (generator 1 4))
          (gselect (naturals) (generator #f #t #t)))
; expect: ((2 8) (1 2))

;; A coroutine runs only as far as it must, and stays ended.
(define talker
  (make-coroutine-generator (lambda (yield) (display "a") (yield 1) (display "b") (yield 2))))
(show (talker))  ; expect: a1
(show (generator->vector talker))  ; expect: b#(2)
(show (eof-object? (talker)))  ; expect: #t
(show (generator-unfold (make-for-each-generator string-for-each "ab") unfold))  ; expect: (#\a #\b)

(show (list (generator-fold list 0 (generator 1 2) (naturals)) (generator-find odd? (naturals))
            (generator-count odd? (make-iota-generator 5)) (generator-every - (generator 1 2))
            (generator-any not (generator 1)) (generator->string (circular-generator #\a) 2)
            (generator->vector! (make-vector 3 'x) 1 (naturals))))
; expect: ((2 1 (1 0 0)) 1 2 -2 #f "aa" #(x 0 1))
(show (map (lambda (accumulator)
             (generator-for-each accumulator (generator 2 3))
             (accumulator (eof-object)))
           (list (count-accumulator) (sum-accumulator) (product-accumulator) (list-accumulator)
                 (reverse-vector-accumulator) (bytevector-accumulator)
                 (vector-accumulator! (vector 0 0 0) 1))))
; expect: (2 5 6 (2 3) #(3 2) #u8(2 3) #(0 2 3))
(show-error (gmap 1 (naturals)))  ; expect: gmap: expected a procedure, got 1
(show-error (vector->generator '#(1) 2))
; expect: vector->generator: expected an integer from 0 to 1, got 2
