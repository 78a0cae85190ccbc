(define (before n) (* 2 n-1))
(before 3)
; expect error: unbound
