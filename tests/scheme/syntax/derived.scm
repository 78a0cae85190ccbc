;; The derived forms, at their edges.
(import (scheme base) (scheme write))
(define (show x) (write x) (newline))

(show (list (and) (or) (and 1 2) (or #f 3) (cond (#f) (4)) (cond ((memv 2 '(1 2)) => car))))
; expect: (#t #f 2 3 4 2)
(define (sort-of x)
  (case x (() 'never) ((a 1 #\c () #t) 'immediate) ((2.5 100000000000000000000) => list) (else => vector)))
(show (map sort-of (list 'a '() (/ 5. 2) (expt 10 20) 1.0)))
; expect: (immediate immediate (2.5) (100000000000000000000) #(1.0))
(show (let* ((x 1) (x (+ x 1)) (f (lambda () x)) (x 9)) (list x (f))))  ; expect: (9 2)
(show (let ((a 'a)) (let-values (((a . r) (values 1 2)) (all (values a a))) (list a r all))))
; expect: (1 (2) (a a))
(show (let*-values (((a) 1) (() (values)) ((a b) (values (+ a 1) a))) (list a b)))  ; expect: (2 1)
(define-values (p q . r) (values 1 2 3))
(show (list p q r))  ; expect: (1 2 (3))
(show (map (lambda (f) (f)) (do ((i 0 (+ i 1)) (fs '() (cons (lambda () i) fs)) (n 3)) ((= i n) fs))))
; expect: (2 1 0)

(define (note x value) (display x) value)
(show (call-with-values (note 1 (lambda () (note 3 'v))) (note 2 list)))  ; expect: 123(v)
(show (call-with-values (lambda () (note 2 'v)) (note 1 list)))  ; expect: 12(v)
(show `(,(note 1 'a) ,@(note 2 '(b)) c d e f ,(note 3 'g) . ,(note 4 'h)))
; expect: 1234(a b c d e f g . h)
(show `#(1 ,@'(2 3) unquote x))  ; expect: #(1 2 3 unquote x)
(show (equal? `(1 `(2 ,(3 ,p ,@r) ,,@r)) '(1 `(2 ,(3 1 3) ,3))))  ; expect: #t
(define (with-tail x) `(,x constant tail))
(show (eq? (cdr (with-tail 1)) (cdr (with-tail 2))))  ; expect: #t
(show (cond-expand ((and r7rs (not nothing) (or nothing kont) (library (srfi 1))) 'yes) (else 'no)))
; expect: yes
(show (cond-expand ((library (no such)) 'yes) (else (and (memq 'r7rs (features)) 'no))))  ; expect: no
(show (list (cond-expand (srfi-1 1) (else 0)) (cond-expand (srfi-srfi-1 1) (else 0))))  ; expect: (1 0)
