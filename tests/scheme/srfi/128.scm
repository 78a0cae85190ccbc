;; SRFI 128 and 162: the default comparator's three parts agree, and comparators combine.
(import (scheme base) (scheme write) (srfi 1) (srfi 132) (srfi 162))
(include "../show.scm")

(define-record-type point (point x) point? (x point-x))
(define default (make-default-comparator))
(define (sorted comparator list) (list-sort (comparator-ordering-predicate comparator) list))

(show (sorted default `(b 2.5 "ab" (1 2) #t #(0 0) 1 () a "a" #\x (1) #f #(9) 1+i ,(bytevector 1))))
; expect: (() (1) (1 2) #f #t #\x "a" "ab" a b 1 1+i 2.5 #(9) #(0 0) #u8(1))

;; Of any two objects, either one comes first, or they are the same and hash alike.
(define objects
  (list 0 0.0 -0.0 1 1.0 1+0.0i 1/2 0.5 (expt 2 70) (expt 2.0 70) +inf.0 +nan.0 'a "a" (string #\a)
        (list 1 "a") (list 1.0 "a") (vector 1/2) (vector 0.5) car cdr (point 1) (point 1)))
(define (consistent? comparator)
  (every (lambda (a)
           (every (lambda (b)
                    (and (= 1
                            (count values
                                   (map (lambda (holds?) (holds? comparator a b)) (list <? =? >?))))
                         (or (not (=? comparator a b))
                             (= (comparator-hash comparator a) (comparator-hash comparator b)))))
                  objects))
         objects))
(show (map consistent? (list default eqv-comparator equal-comparator)))  ; expect: (#t #t #t)
(show (map (lambda (comparator) (=? comparator '(1) '(1.0))) (list default equal-comparator)))
; expect: (#t #f)
(show (< -1 (default-hash (circular-list 1 'a)) (hash-bound)))  ; expect: #t

(comparator-register-default!
 (make-comparator point? #t (lambda (a b) (< (point-x a) (point-x b))) point-x))
(show (map point-x (sorted default (map point '(3 1 2)))))  ; expect: (1 2 3)
(show (list (=? default (list (point 1)) (list (point 1))) (default-hash (point 7))))
; expect: (#t 7)

(define words (make-list-comparator string-ci-comparator list? null? car cdr))
(define entries (make-pair-comparator real-comparator words))
(show (sorted entries '((2) (1 "b") (1 "A" "c") (1 "a"))))
; expect: ((1 "a") (1 "A" "c") (1 "b") (2))
(show (list (=? entries '(1 "a") '(1.0 "A")) (comparator-test-type entries '(1 a))
            (= (comparator-hash entries '(1 "a")) (comparator-hash entries '(1.0 "A")))))
; expect: (#t #f #t)
(show (sorted vector-comparator '(#(1 2) #(3) #(1 1))))  ; expect: (#(3) #(1 1) #(1 2))
(show (list (<? default 1 2 3) (<? default 1 3 2) (<=? default 1 1.0 2) (>=? default 2 2 3)))
; expect: (#t #f #t #f)
(show (list (comparator-if<=> 1 2 'less 'same 'more) (comparator-if<=> words '("a") '("A") 1 2 3)))
; expect: (less 2)
(show (list (comparator-max default 1 3 2) (comparator-min-in-list default '(b a))))
; expect: (3 a)

(define bare (make-comparator symbol? eq? #f #f))
(show (map (lambda (has?) (has? (make-pair-comparator bare default)))
           (list comparator-ordered? comparator-hashable?)))  ; expect: (#f #f)
(show-error (<? bare 'a 'b))  ; expect: <?: the comparator has no order
(show-error (comparator-hash bare 'a))
; expect: comparator-hash: the comparator has no hash function
(show-error (comparator-check-type bare 1))
; expect: comparator-check-type: expected an object of the comparator's type, got 1
