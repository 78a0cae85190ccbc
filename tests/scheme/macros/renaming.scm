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

;; A change deep inside the input shows in the output.
(define-syntax negated
  (er-macro-transformer
   (lambda (form rename compare)
     (set-car! (cadr (cadr form)) (rename '-))
     (vector-set! (caddr (cadr form)) 0 9)
     (cadr form))))
(show (negated (list (+ 3 1) #(1 2))))  ; expect: ((2 #(9 2)))

;; Renaming hides a name from its user, also where that is another macro.
(define-syntax hiding
  (er-macro-transformer
   (lambda (form rename compare) `(,(rename 'let) ((,(rename (cadr form)) 2)) ,(cadr form)))))
(define-syntax hiding-own (syntax-rules () ((_) (let ((a 1)) (hiding a)))))
(show (let ((a 1)) (hiding a)) (hiding-own))  ; expect: (1 1)

(define-syntax two-temporaries
  (rsc-macro-transformer
   (lambda (form environment)
     (let ((a (close-syntax 't environment)) (b (close-syntax 't environment)))
       `(let ((,a 1)) (let ((,b 2)) (list ,a ,b)))))))
(show (two-temporaries))  ; expect: ((1 2))

(define-syntax names
  (er-macro-transformer (lambda (form rename compare) `',(map identifier? (cdr form)))))
(show (names a 1 (b)))  ; expect: ((#t #f #f))

;; At top level, a bare symbol in the output of `sc-macro-transformer` defines that very name.
(define-syntax define-twice
  (sc-macro-transformer
   (lambda (form environment)
     `(define ,(cadr form) (* 2 ,(close-syntax (caddr form) environment))))))
(define-twice six 3)
(show six (let () (define-twice six 4) six))  ; expect: (6 6)

;; Literals may share their parts, or be cyclic.
(define-syntax same (er-macro-transformer (lambda (form rename compare) (cadr form))))
(define-syntax doubled
  (er-macro-transformer
   (lambda (form rename compare)
     (do ((count 0 (+ count 1)) (tree '(1) (cons tree tree))) ((= count 50) `',tree)))))
(define-syntax ring
  (ir-macro-transformer
   (lambda (form inject compare) (let ((pair (list 'a))) (set-cdr! pair pair) `',pair))))
(show (same '#0=(1 . #0#)) (pair? (doubled)) (ring))  ; expect: (#0=(1 . #0#) #t #1=(a . #1#))
