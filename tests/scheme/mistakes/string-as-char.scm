(display (char-upcase "a"))
; expect error: wrong-type
