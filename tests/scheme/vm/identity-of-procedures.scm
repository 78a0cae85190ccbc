;; A `lambda` that captures only constants is one procedure, and any other makes a new one each time.
(import (scheme base) (scheme write))
(include "../show.scm")
(define (same? make) (eq? (make 1) (make 1)))

(show (map same?
           (list (lambda (x) (lambda (y) y))
                 (lambda (x) (let ((n 1) (first car)) (lambda (y) (+ n (first y)))))
                 (lambda (x) (let* ((f (lambda () 1)) (g f)) (lambda () (g))))
                 (lambda (x) (letrec ((even (lambda () odd)) (odd (lambda () even))) (odd)))
                 (lambda (x) (letrec ((f (lambda () (lambda () f)))) (f))))))
; expect: (#t #t #t #t #t)

(show (map same?
           (list (lambda (x) (lambda () x))
                 (lambda (x) (let ((n 1)) (set! n 1) (lambda () n)))
                 (lambda (x) (let ((n (+ 1 1))) (lambda () n)))
                 (lambda (x) (letrec ((f (lambda () (list x (lambda () f))))) (cadr (f))))
                 (lambda (x)
                   (let ((made #f))
                     (if (let ((t (not x))) (if t t (set! made (lambda () t)))) made made))))))
; expect: (#f #f #f #f #f)

(show (eq? (lambda () 1) (lambda () 1)))  ; expect: #f
(define (adder) (let ((n 2)) (let ((unused (list n)) (m 3)) (lambda (x) (+ x n m)))))
(show (list ((adder) 1) ((adder) 2)))  ; expect: (6 7)
