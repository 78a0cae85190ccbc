(display (filter (> x 2) '(1 2 3)))
; expect error: unbound
