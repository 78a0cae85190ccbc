(define v (vector 1 2 3))
(display (vector-ref v (/ (vector-length v) 2)))
; expect error: wrong-type
