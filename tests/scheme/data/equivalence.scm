;; `eq?`, `eqv?` and `equal?` on each sort of value, and the booleans.
(import (scheme base) (scheme write) (srfi 4))
(include "../show.scm")

(show (list (eq? 'a 'a) (eq? '() '()) (eq? (list 1) (list 1)) (eq? car car)))
; expect: (#t #t #f #t)
(show (list (eqv? 2 2.0) (eqv? 0.0 -0.0) (eqv? 1/2 (/ 2 4)) (eqv? #\a #\a)))
; expect: (#f #f #t #t)
(show (list (eqv? (expt 10 30) (expt 10 30)) (eqv? 1e100 (+ 1e100 0.0))))  ; expect: (#t #t)
(show (list (eqv? +nan.0 (- +nan.0)) (equal? (list +nan.0) (list (- +nan.0)))))  ; expect: (#t #t)
(show (list (eqv? (string #\a) (string #\a)) (equal? (string #\a) (string #\a))))
; expect: (#f #t)
(show (list (equal? '(1 #(2 "x") . 3) (cons 1 (cons (vector 2 "x") 3))) (equal? '(1) '#(1))))
; expect: (#t #f)
(show (list (equal? '#(1 2) '#(1 2 3)) (equal? '(1 2) '(1 2 3)) (equal? '(1) '(1.0))))
; expect: (#f #f #f)
(show (list (equal? (bytevector 1 2) #u8(1 2)) (equal? #u8(1 2) #u8(1 3))))  ; expect: (#t #f)
(show (list (equal? (s8vector 1) (u8vector 1)) (equal? (s16vector -1) (s16vector -1))))
; expect: (#f #t)
(show (equal? (f64vector +nan.0) (f64vector (- +nan.0))))  ; expect: #t
(show (equal? (f32vector 0.0) (f32vector -0.0)))  ; expect: #f

;; A string that was once wide equals a narrow one.
(define once-wide (string #\x3bb #\b))
(string-set! once-wide 0 #\a)
(show (equal? once-wide "ab"))  ; expect: #t

(define-record-type point (point x) point? (x point-x))
(show (equal? (point 1) (point 1)))  ; expect: #f

(show (list (not #f) (not '()) (not 0) (boolean? #f) (boolean? '())))  ; expect: (#t #f #f #t #f)
(show (list (boolean=? #t #t #t) (boolean=? #f #f) (boolean=? #t #t #f)))  ; expect: (#t #t #f)
(show-error (boolean=? #t #f 1))  ; expect: boolean=?: expected a boolean, got 1
