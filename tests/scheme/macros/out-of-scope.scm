;; Nor can a macro's output use a variable of its transformer.
(let-syntax ((get (lambda (form) (let ((n 1)) #'n)))) (get))
; expect error: syntax
