;; A `let-syntax` at the end of a body is expanded only once.
(define uses 0)
(define-syntax counted (lambda (form) (set! uses (+ uses 1)) uses))
(write (let () (let-syntax () (let-syntax () (counted)))))  ; expect: 1
