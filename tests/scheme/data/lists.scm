;; The list procedures of R7RS, and their errors.
(import (scheme base) (scheme write) (scheme cxr))
(include "../show.scm")

(show (list (caar '((1) 2)) (cdadr '(1 (2 3))) (cadddr '(1 2 3 4)) (cddddr '(1 2 3 4))))
; expect: (1 (3) 4 ())
(show (list (list? '()) (list? '(1 2)) (list? '(1 . 2)) (length '(a b c))))  ; expect: (#t #t #f 3)
(show (list (make-list 2 'x) (make-list 0) (reverse '(1 (2 3) 4))))
; expect: ((x x) () (4 (2 3) 1))
(show (list (append) (append 'a) (append '() '(1) '(2 3) 4)))  ; expect: (() a (1 2 3 . 4))
(show (let ((tail (list 2))) (eq? tail (cdr (append '(1) tail)))))  ; expect: #t
(show (list (list-tail '(a b . c) 2) (list-ref '(a b c) 2)))  ; expect: (c c)
(show (let ((items (list 1 2))) (list-set! items 1 'b) items))  ; expect: (1 b)
(show (list (list-copy '(1 2 . 3)) (list-copy 'a) (list-copy '())))  ; expect: ((1 2 . 3) a ())
(show (list (memq 'b '(a b c)) (memq 'z '(a)) (memv 1e100 '(1 1e100))))
; expect: ((b c) #f (1.0e+100))
(show (list (member '(1) '(0 (1) 2)) (member 2.0 '(1 2)) (member 2 '(1 2 3) <)))
; expect: (((1) 2) #f (3))
(show (list (assq 'b '((a 1) (b 2))) (assv 1/2 '((1/2 . h))) (assv 1 '())))
; expect: ((b 2) (1/2 . h) #f)
(show (list (assoc "b" '(("a" . 1) ("b" . 2))) (assoc 1 '((1 a) (2 b)) <)))
; expect: (("b" . 2) (2 b))
(show (list (map - '(1 2)) (map + '(1 2 3) '(10 20))))  ; expect: ((-1 -2) (11 22))
(show (map list '(1 2) '(a b c) '(x y)))  ; expect: ((1 a x) (2 b y))
(for-each (lambda (a b c) (show (+ a b c))) '(1) '(2 0) '(3))  ; expect: 6
(show (let ((n 0)) (map (lambda (x) (set! n (+ n 1)) n) '(a b c))))  ; expect: (1 2 3)

(show-error (car '()))  ; expect: car: expected a pair, got ()
(show-error (caddr '(1 2)))  ; expect: caddr: expected a pair whose cddr is a pair, got (1 2)
(show-error (length '(1 . 2)))  ; expect: length: expected a list, got (1 . 2)
(show-error (append '(1) 2 '(3)))  ; expect: append: expected a list, got 2
(show-error (list-ref '(a b) 2))  ; expect: list-ref: index out of range for length 2: 2
(show-error (list-tail '(a b) 3))  ; expect: list-tail: expected a count from 0 to 2, got 3
(show-error (list-tail '(a b) 1.0))  ; expect: list-tail: expected an exact integer, got 1.0
(show-error (make-list -1))  ; expect: make-list: expected an exact nonnegative integer, got -1
(show-error (assq 'a '(1)))  ; expect: assq: expected a list of pairs, got (1)
(show-error (member 1 'a))  ; expect: member: expected a list, got a
(show-error (map '(1) '(2)))  ; expect: map: expected a procedure, got (1)
(show-error (map - '(1 . 2)))  ; expect: map: expected a list, got (1 . 2)
(show-error (for-each + '(1) '#(1)))  ; expect: for-each: expected a list, got #(1)
(show-error (map + '(1) '(1) 1))  ; expect: map: expected a list, got 1

(define ring (list 'a 'b 'c 'd))
(set-cdr! (cdddr ring) (cdr ring))
(show (list (list? ring) (car (memq 'd ring)) (map cons '(1 2) ring)))
; expect: (#f d ((1 . a) (2 . b)))
(show (list-ref ring 1000000000001))  ; expect: c
(show-error (length ring))  ; expect: length: expected a list that ends, got (a . #0=(b c d . #0#))
(show-error (memq 'z ring))  ; expect: memq: expected a list that ends, got (a . #0=(b c d . #0#))
(show-error (list-copy ring))
; expect: list-copy: expected a list that ends, got (a . #0=(b c d . #0#))

;; A search with a predicate of its own also ends on a cycle, but only once it has seen every element.
(define long-ring (make-list 300 '(0)))
(list-set! long-ring 299 '(1))
(set-cdr! (list-tail long-ring 299) (cdr long-ring))
(define (message thunk) (guard (error (#t (error-object-message error))) (thunk)))
(show (list (car (member '(1) long-ring equal?)) (assoc 1 long-ring =)))  ; expect: ((1) (1))
(show (message (lambda () (member 2 long-ring eq?))))  ; expect: "member: expected a list that ends, got"
(show (message (lambda () (assoc 2 long-ring =))))  ; expect: "assoc: expected a list that ends, got"
