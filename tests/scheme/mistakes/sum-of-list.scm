(display (+ '(1 2 3)))
; expect error: wrong-type
