(display (list-ref 1 '(a b)))
; expect error: wrong-type
