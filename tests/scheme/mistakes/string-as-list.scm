(display (length "abc"))
; expect error: wrong-type
