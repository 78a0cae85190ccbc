;; Patterns and templates look inside a box.
(define (show value) (write value) (newline))
(define-syntax wrap (syntax-rules () ((_ x ...) '(#&x ... #&(x ...)))))
(show (wrap 1 b))  ; expect: (#&1 #&b #&(1 b))
(define-syntax open (syntax-rules () ((_ #&(a b)) (+ a b)) ((_ #(a)) 'vector) ((_ a) 'other)))
(show (list (open #&(1 2)) (open #((1 2))) (open #&1)))  ; expect: (3 vector other)
(define-syntax again
  (lambda (form) (syntax-case form () ((_ #&x) #`'(#&x #&#,(+ 1 2) #&y)))))
(show (again #&z))  ; expect: (#&z #&3 #&y)
(show (syntax->datum (with-syntax ((#&x (box #'a))) #'#&(x x))))  ; expect: #&(a a)

;; What a template has in a box is renamed like the rest.
(define-syntax both (syntax-rules () ((_ e) (let ((x 'macro)) `#&(,x ,e)))))
(show (let ((x 'user)) (both x)))  ; expect: #&(macro user)

;; A box that is passed through as a value stays the same box.
(define held (box 1))
(define-syntax fetch (lambda (form) #`(quote #,held)))
(show (list (eq? held (fetch)) (eq? held (eval held (interaction-environment)))))  ; expect: (#t #t)
(show (let ((ring '#0=#&#0#)) (eq? ring (unbox ring))))  ; expect: #t
