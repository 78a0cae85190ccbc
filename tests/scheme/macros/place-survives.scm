;; An operand keeps its place through a transformer.
(define-syntax twice (lambda (form) (syntax-case form () ((_ e) #'(list e e)))))
(twice (+ 1
          (car '())))
; expect error: wrong-type
