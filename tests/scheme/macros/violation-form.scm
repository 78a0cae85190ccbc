;; The expander's own errors tell their form.
(define (show code)
  (guard (error ((syntax-violation? error)
                 (write (syntax->datum
                         (list (syntax-violation-form error) (syntax-violation-subform error))))
                 (newline)))
    (eval code (interaction-environment))))
(define-syntax one (syntax-rules () ((_ a) a)))
(define-syntax two (lambda (form) (syntax-case form () ((_ a b) #'a))))
(show '(list (if)))  ; expect: ((if) #f)
(show '(let () (define) 1))  ; expect: ((define) #f)
(show '(list (one)))  ; expect: ((one) #f)
(show '(list (two)))  ; expect: ((two) #f)
(show '(list else))  ; expect: (else #f)
