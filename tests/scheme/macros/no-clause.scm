;; A use that no clause matches is reported where it stands.
(define-syntax twice (lambda (form) (syntax-case form () ((_ e) #'(begin e e)))))
(define (f) (twice 1 2))
; expect error: syntax
