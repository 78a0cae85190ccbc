;; Compiled code tests for a pair in place of the empty list, and skips the tests that a constant decides.
(include "../show.scm")
(define (shorter? x y) (and (not (null? y)) (or (null? x) (shorter? (cdr x) (cdr y)))))
(define (sum l) (let walk ((l l) (n 0)) (if (null? l) n (walk (cdr l) (+ n (car l))))))
(define (order a b) (cond ((< a b) 'less) ((= a b) 'same) ((> a b) 'more) (else a)))
(define (describe a b) (let ((it (order a b))) (case it ((less more) (list it)) ((same) 0) (else it))))
(define (either a b) (let ((none (null? a))) (list (if none 'none 'some) none (or none b))))
(do ((i 0 (+ i 1))) ((= i 3000))
  (shorter? (iota (modulo i 5)) '(1 2 3))
  (sum (iota (modulo i 7)))
  (describe (modulo i 3) 1)
  (either (iota (modulo i 2)) i))

(show (list (shorter? '(1) '(1 2)) (shorter? '(1 2) '(1 2)) (shorter? '() '()))) ; expect: (#t #f #f)
; A chain that ends in an atom is no error until its cdr is taken.
(show (list (shorter? '(1) '(1 . 2)) (shorter? '(1 . 2) '(1)) (shorter? '() 5))) ; expect: (#t #f #t)
(show (guard (e (#t 'refused)) (shorter? '(1 2) '(1 . 2)))) ; expect: refused
(show (guard (e (#t 'refused)) (sum '(1 2 . #f)))) ; expect: refused
(show (map describe '(0 1 2 +nan.0) '(1 1 1 1))) ; expect: ((less) 0 (more) +nan.0)
(show (list (either '() 1) (either '(1) 2) (either 3 #f))) ; expect: ((none #t #t) (some #f 2) (some #f #f))
(define (any-of a b) (list (or (pair? a) b) (or (< 1 2) (car 0)) (begin (or (eq? a b) (set! b 0)) b)))
(show (list (any-of '(1) 2) (any-of 3 3) (any-of 3 #f))) ; expect: ((#t #t 0) (3 #t 3) (#f #t 0))
