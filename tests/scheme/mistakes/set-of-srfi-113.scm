(define x 5)
(set x 6)
; expect error: wrong-type
