;; In a pattern, a keyword is a constant.
(use-modules (ice-9 match))
(define (show . items) (write items) (newline))

(define (option arguments) (match arguments ((#:a x) 'a) ((#:b x) 'b) (_ 'other)))
(show (option '(#:b 1)) (option '(#:a 1)) (option '(b 1)))  ; expect: (b a other)

(define-syntax by-rules
  (syntax-rules () ((_ #:a x) (list #:a x)) ((_ #:b x #:b) 'b) ((_ . rest) 'other)))
(show (by-rules #:a 1) (by-rules #:b 1 #:b) (by-rules 7 1) (by-rules a 1))
; expect: ((#:a 1) b other other)

(define-syntax by-case
  (lambda (form)
    (syntax-case form ()
      ((_ #:a) #''a)
      ((_ x) (identifier? #'x) #''identifier)
      ((_ x) (keyword? (syntax->datum #'x)) #''keyword))))
(define-syntax indirectly (syntax-rules () ((_) (by-case #:a))))
(show (by-case #:a) (by-case #:b) (by-case b) (indirectly))  ; expect: (a keyword identifier a)
