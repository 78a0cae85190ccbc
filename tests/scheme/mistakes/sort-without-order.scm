(display (sort '(3 1 2)))
; expect error: arity
