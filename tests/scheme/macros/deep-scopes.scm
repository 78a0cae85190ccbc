;; Identifiers are compared rightly under many scopes, whose neighbours bind the same names.
(define-syntax same?
  (lambda (form) (syntax-case form () ((_ a b) (free-identifier=? #'a #'b)))))
(define (nest depth body) (if (zero? depth) body `(let ((filler 0)) ,(nest (- depth 1) body))))
(define (probe depth)
  `(let ((x 0))
     (let-syntax ((outer? (syntax-rules () ((_ name) (same? name x)))))
       (list ,(nest depth `(let ((x 1)) ,(nest depth '(outer? x))))
             ,(nest (* 2 depth) '(outer? x))))))
(write (map (lambda (depth) (eval (nest depth (probe depth)) (interaction-environment)))
            '(1 15 16 50)))
; expect: ((#f #t) (#f #t) (#f #t) (#f #t))
