(define l (list 1))
(set! (car l) 5)
; expect error: syntax
