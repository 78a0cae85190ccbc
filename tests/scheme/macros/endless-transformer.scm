;; A transformer runs under the program's limits.
; options: --timeout 0.2
(define-syntax spin (lambda (form) (let loop () (loop))))
(spin)
; expect error: timeout
