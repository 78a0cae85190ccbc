;; SRFI 113: sets and bags.
(import (scheme base) (scheme write) (srfi 113) (srfi 128))
(include "../show.scm")
(define (show-set set) (show (set->list set)))
(define (show-bag bag) (show (bag->alist bag)))

(define default (make-default-comparator))
(define a (set default 1 2 3 2))
(define b (set default 3.0 4))
(show-set (set-adjoin a 5 1.0))  ; expect: (1 2 3 5)
(show (map (lambda (combine) (set->list (combine a b)))
           (list set-union set-intersection set-difference set-xor)))
; expect: ((1 2 3 4) (3) (1 2) (1 2 4))
(show (map (lambda (combine!) (set->list (combine! (set-copy b) a)))
           (list set-union! set-intersection! set-difference! set-xor!)))
; expect: ((3.0 4 1 2) (3.0) (4) (4 1 2))
(show (list (set-member b 3 #f) (set-member (set-replace b 3) 3.0 #f) (set-contains? a 4)))
; expect: (3.0 3 #f)
(show (list (set<? (set-delete a 1) a) (set<? a a) (set>=? a a (set default)) (set-disjoint? a b)))
; expect: (#t #f #t #f)
(show (list (set-find even? a list) (set-count odd? a) (set-every? odd? a) (set-fold + 0 a)))
; expect: (2 2 #f 6)
(show-set (set-map default (lambda (n) (quotient n 2)) a))  ; expect: (0 1)
(show-set (set-unfold zero? - (lambda (n) (- n 1)) 2 default))  ; expect: (-2 -1)
(let-values (((in out) (set-partition odd? a))) (show (map set->list (list in out a))))
; expect: ((1 3) (2) (1 2 3))
(let-values (((new result)
              (set-search! (set-copy a) 9 (lambda (insert ignore) (insert 'added)) list)))
  (show (list (set-size new) result)))  ; expect: (4 added)
(show-set (set string-ci-comparator "a" "A" "b"))  ; expect: ("a" "b")
(show (set-size (set default a b (set default 3 2 1))))  ; expect: 2

;; A set as a list of work to do.
(let loop ((work (set eqv-comparator 1)) (done 0))
  (let ((next (set-find values work (lambda () #f))))
    (cond ((not next) (show done))  ; expect: 63
          (else (set-delete! work next)
                (when (< next 32) (set-adjoin! work (* 2 next) (+ (* 2 next) 1)))
                (loop work (+ done 1))))))

(define letters (list->bag char-comparator (string->list "banana")))
(define more (bag char-comparator #\n #\n #\n #\s))
(show-bag letters)  ; expect: ((#\b . 1) (#\a . 3) (#\n . 2))
(show (list (bag-size letters) (bag-unique-size letters)
            (bag-element-count (bag-delete letters #\a) #\a)))
; expect: (6 3 2)
(show (map (lambda (combine) (list->string (bag->list (combine letters more))))
           (list bag-union bag-intersection bag-difference bag-xor bag-sum)))
; expect: ("baaannns" "nn" "baaa" "baaans" "baaannnnns")
(show-bag (bag-decrement! (bag-product 2 more) #\s 5))  ; expect: ((#\n . 6))
(show (list (bag<? (set->bag (bag->set letters)) letters)
            (bag=? more (alist->bag char-comparator (bag->alist more)))))
; expect: (#t #t)

(show-error (set-size letters))  ; expect: set-size: expected a set, got #<bag>
(show-error (bag-adjoin! more 1))
; expect: bag-adjoin!: expected an object of the comparator's type, got 1
(show-error (set-union a (set eq-comparator)))
; expect: set-union: the collections have different comparators
(show-error (set (make-comparator list? (lambda (a b) #t) #f #f)))
; expect: set: expected a comparator with a hash function, got #<comparator>
