;; `apply` and `call-with-values` become plain calls for the counts that they have seen.
(include "../show.scm")
(define (spread f operands) (apply f 'first operands))
(define (sum operands) (+ 1 (apply + operands)))
(define (pass producer consumer) (call-with-values producer consumer))
(define (gather . all) all)
(define producers (vector (lambda () 1) (lambda () (values 1 2)) (lambda () (values 1 2 3))))
(do ((i 0 (+ i 1))) ((= i 300))
  (let ((operands (iota (* 2 (modulo i 3)))))
    (spread (if (even? i) gather list) operands)
    (sum operands)
    (pass (vector-ref producers (modulo i 3)) (if (even? i) gather +))))

(show (map (lambda (n) (spread gather (iota n))) '(0 1 2 3 4 5)))
; expect: ((first) (first 0) (first 0 1) (first 0 1 2) (first 0 1 2 3) (first 0 1 2 3 4))
(show (map (lambda (n) (sum (iota n))) '(0 1 2 3 4 8 9 100))) ; expect: (1 1 2 4 7 29 37 4951)
(show (sum '(1.5 1152921504606846975))) ; expect: 1152921504606847000.0
(let* ((operands (list 1 2)) (rest (spread gather operands)))
  (show (eq? (cdr rest) operands))) ; expect: #f
(show (map (lambda (n) (pass (lambda () (apply values (iota n))) gather)) '(0 1 2 3 4 9)))
; expect: (() (0) (0 1) (0 1 2) (0 1 2 3) (0 1 2 3 4 5 6 7 8))
(show (map (lambda (one) (pass (lambda () one) gather)) '(#(1 2) "ab" 1e300 (1 . 2))))
; expect: ((#(1 2)) ("ab") (1.0e+300) ((1 . 2)))
(show (pass (lambda () (values + '(1 2))) apply)) ; expect: 3

(define (refused? thunk) (guard (e ((error-object? e) #t)) (thunk) #f))
(define ring (list 1 2))
(set-cdr! (cdr ring) ring)
(show (map (lambda (operands) (refused? (lambda () (spread gather operands))))
           (list 5 '(1 . 2) '(1 2 . 3) '(1 2 3 4 . 5) ring '(1 2))))
; expect: (#t #t #t #t #t #f)
(show (list (refused? (lambda () (spread 5 '(1 2)))) (refused? (lambda () (spread cons '(1 2))))
            (refused? (lambda () (pass (vector-ref producers 1) car)))))
; expect: (#t #t #t)

;; Both call in tail position.
; options: --max-stack 1M
(define (down n . rest) (if (= n 0) rest (apply across (- n 1) (if (even? n) '(a) '(a b)))))
(define (across n . rest) (pass (lambda () (apply values n rest)) down))
(show (down 100000)) ; expect: (a b)
(sum '(1 a)) ; expect error: wrong-type
