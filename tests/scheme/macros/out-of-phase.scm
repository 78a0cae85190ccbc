;; A transformer cannot use a local variable of the program.
(define (f n)
  (let-syntax ((get (lambda (form) n))) (get)))
; expect error: syntax
