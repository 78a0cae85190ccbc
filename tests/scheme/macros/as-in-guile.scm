;; Guile's own ellipsis, and its identifiers without a context.
(define (show value) (write value) (newline))
(define-syntax define-lister
  (lambda (form)
    (with-ellipsis :::
      (syntax-case form ()
        ((_ name first :::)
         #`(define-syntax name
             (syntax-rules () ((_ rest ...) (list first ::: #,@(list 0) rest ...)))))))))
(define-lister numbers 1 2)
(show (numbers 3 4))  ; expect: (1 2 0 3 4)

(define x 'top)
(define-syntax bare (lambda (form) (let ((x 'transformer)) (datum->syntax #f '(list x)))))
(show (let ((x 'local)) (bare)))  ; expect: (top)
