(define (double (x)) (* 2 x))
; expect error: syntax
