;; SRFI 171: transducers, their state, and how they end a reduction early.
(import (scheme base) (scheme write) (srfi 158) (srfi 171) (srfi 171 meta))
(include "../show.scm")

(define (through list . transducers)
  (define (all reducer)
    (let loop ((rest transducers)) (if (null? rest) reducer ((car rest) (loop (cdr rest))))))
  (show (list-transduce all rcons list)))

(through '(1 2 3 4 5) (tremove even?) (tmap -) (tadd-between 0) (ttake 4))  ; expect: (-1 0 -3 0)
(through '((1 (2)) 3 ((4 5))) tflatten (ttake 4) (tsegment 3))  ; expect: ((1 2 3) (4))
(through '(1 3 2 4 5 6) (tpartition odd?) (ttake 2))  ; expect: ((1 3) (2 4))
(through '(1 2) (tappend-map (lambda (n) (list n n 1))) (tdelete-neighbor-duplicates) (tenumerate))
; expect: ((0 . 1) (1 . 2) (2 . 1))
(through '(0 1 1.0 2 1 9) (tdrop-while zero?) (tdelete-duplicates =) (treplace '((2 . 3)))
         (ttake-while (lambda (n) (< n 9))))  ; expect: (1 3)
(define second-only (tdrop 1))
(show (list (vector-transduce second-only rcount '#(a b))
            (string-transduce second-only rcons "ab")))
; expect: (1 (#\b))
(show (generator-transduce (tfilter odd?) (rany (lambda (n) (and (> n 5) n)))
                           (make-range-generator 0)))
; expect: 7
(show (port-transduce (tmap char->integer) + 0 read-char (open-input-string "ab")))  ; expect: 195
(show (list-reduce (lambda (sum n) (if (> sum 2) (reduced sum) (+ sum n))) 0 '(1 2 3)))  ; expect: 3
