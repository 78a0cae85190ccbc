;; SRFI 132: sorts are stable, and ranges are honoured.
(import (scheme base) (scheme write) (srfi 1) (srfi 132))
(include "../show.scm")

(show (list (list-sort < '()) (list-sort < '(1)) (list-stable-sort > '(1 3 2))))
; expect: (() (1) (3 2 1))
(show (let ((items (list 2 3 1))) (list-sort! < items) items))  ; expect: (1 2 3)
(show (list (vector-sort < '#(9 3 2 1 0) 1 4) (vector-stable-sort < '#())))
; expect: (#(1 2 3) #())
(show (let ((v (vector 9 3 2 1 0))) (vector-sort! < v 1 4) v))  ; expect: #(9 1 2 3 0)
(show (list (list-sorted? < '(1 1 2)) (list-sorted? < '(2 1)) (vector-sorted? < '#(2 1 3) 1)))
; expect: (#t #f #t)

;; Pairs of a scrambled key and a serial number, sorted by key, come out as a filter by key has them.
(define (car<? a b) (< (car a) (car b)))
(define (stable? size)
  (let ((items (list-tabulate size (lambda (n) (cons (modulo (* n n 37) 11) n)))))
    (equal? (list-sort car<? items)
            (append-map (lambda (key) (filter (lambda (item) (= (car item) key)) items)) (iota 11)))))
(show (every stable? (cons 300 (iota 40))))  ; expect: #t
(show (equal? (list-sort < (iota 100 99 -1)) (list-sort < (iota 100))))  ; expect: #t

(show (list-merge car<? '((1 . a) (2 . a)) '((1 . b))))  ; expect: ((1 . a) (1 . b) (2 . a))
(show (vector-merge < '#(9 1 4) '#(2 3 0) 1 3 0 2))  ; expect: #(1 2 3 4)
(show (let ((v (make-vector 4 'x))) (vector-merge! < v '#(2) '#(1) 1) v))  ; expect: #(x 1 2 x)
(show (list-delete-neighbor-dups = '(1 1.0 2 1 1)))  ; expect: (1 2 1)
(show (vector-delete-neighbor-dups = '#(0 1 1 2) 1))  ; expect: #(1 2)
(show (let ((v (vector 0 0 0 1 1))) (list (vector-delete-neighbor-dups! = v 1) v)))
; expect: (3 #(0 0 1 1 1))
(show (list (vector-find-median < '#() 'none) (vector-find-median < '#(4 1 3 2) 0)))
; expect: (none 5/2)
(show (let ((v (vector 3 1 2))) (list (vector-find-median! < v 0) v)))  ; expect: (2 #(1 2 3))
(show (map (lambda (rank) (vector-select! < (vector 0 5 3 5 1 4) rank 1)) (iota 5)))
; expect: (1 3 4 5 5)
(show (let ((v (vector 5 3 9 1 4))) (vector-separate! < v 2) (vector-sort < v 0 2)))
; expect: #(1 3)
(show (vector-select! (lambda (a b) #t) (vector 1 1 1) 0))  ; expect: 1

;; A comparison that fails leaves the vector as it was.
(show (let ((v (vector 3 2 1 'a))) (guard (error (#t v)) (vector-sort! < v))))
; expect: #(3 2 1 a)
(show-error (list-sort '(2 1) '(2 1)))  ; expect: list-sort: expected a procedure, got (2 1)
(show-error (vector-sort < '#(1) 2))  ; expect: vector-sort: expected a start from 0 to 1, got 2
(show-error (vector-select! < (vector 1) 1))  ; expect: vector-select!: no element has the rank 1
