;; `equal?` ends on cycles, is quick on shared data, and misses no difference among them.
(import (scheme base) (scheme write))
(include "../show.scm")

(define (ring items)
  (let ((pairs (list-copy items)))
    (set-cdr! (list-tail pairs (- (length pairs) 1)) pairs)
    pairs))
(show (equal? (ring '(a)) (ring (make-list 5000 'a))))  ; expect: #t
(show (equal? (ring '(a)) (ring (append (make-list 5000 'a) '(b)))))  ; expect: #f
(show (equal? (ring (make-list 101 '(1))) (ring (make-list 103 (list 1)))))  ; expect: #t
(show (equal? (ring '(a)) (make-list 5000 'a)))  ; expect: #f

(define (knot leaf)
  (let ((v (vector #f #f leaf)))
    (vector-set! v 0 v)
    (vector-set! v 1 (cons v v))
    v))
(show (list (equal? (knot 1) (knot 1)) (equal? (knot 1) (knot 2))))  ; expect: (#t #f)

;; Unfolded, each of these has 2^200 leaves.
(define (doubled depth leaf)
  (if (= depth 0) leaf (let ((half (doubled (- depth 1) leaf))) (cons half half))))
(show (equal? (doubled 200 "x") (doubled 200 (string #\x))))  ; expect: #t
(show (equal? (cons (doubled 200 'x) 1) (cons (doubled 200 'x) 2)))  ; expect: #f
(show (equal? (doubled 201 'x) (cons (doubled 200 'x) (doubled 200 'y))))  ; expect: #f

(define (nest depth leaf)
  (do ((n 0 (+ n 1)) (tree leaf (if (odd? n) (vector tree n) (list tree n)))) ((= n depth) tree)))
(show (equal? (nest 20000 'a) (nest 20000 'a)))  ; expect: #t
(show (equal? (nest 20000 'a) (nest 20000 'b)))  ; expect: #f
