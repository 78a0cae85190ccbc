;; Macros by explicit renaming and by syntactic closures.
(import (scheme base) (scheme cxr) (scheme write) (kont renaming))
(define (show . values) (write values) (newline))

(define-syntax swap!
  (er-macro-transformer
   (lambda (form rename compare)
     (let ((a (cadr form)) (b (caddr form)))
       `(,(rename 'let) ((,(rename 't) ,a)) (,(rename 'set!) ,a ,b) (,(rename 'set!) ,b ,(rename 't)))))))
(let ((t 1) (let 2)) (swap! t let) (show t let))  ; expect: (2 1)

(define-syntax else?
  (er-macro-transformer (lambda (form rename compare) (compare (cadr form) (rename 'else)))))
(define-syntax through (syntax-rules () ((_) (else? else))))
(show (else? else) (let ((else 1)) (list (else? else) (through))))  ; expect: (#t (#f #t))

(define-syntax either
  (sc-macro-transformer
   (lambda (form environment)
     `(let ((t ,(close-syntax (cadr form) environment)))
        (if t t ,(close-syntax (caddr form) environment))))))
(show (let ((t 5) (if list)) (either #f (if t))))  ; expect: ((5))

(define-syntax with-it
  (sc-macro-transformer
   (lambda (form environment)
     `(let ((it 7)) ,(make-syntactic-closure environment '(it) (cadr form))))))
(show (with-it (+ it 1)))  ; expect: (8)

(define-syntax unless*
  (rsc-macro-transformer
   (lambda (form environment) `(,(close-syntax 'if environment) ,(cadr form) #f ,(caddr form)))))
(show (let ((if 3)) (unless* #f if)))  ; expect: (3)

(define-syntax with-self
  (ir-macro-transformer
   (lambda (form inject compare) `(let ((t 1) (,(inject 'self) 2)) ,(cadr form)))))
(show (let ((t 10)) (with-self (+ t self))))  ; expect: (12)
