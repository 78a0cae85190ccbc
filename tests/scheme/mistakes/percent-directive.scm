(printf "%d\n" 5)
; expect error: other
