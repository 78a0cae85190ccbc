(display (cdr (assoc 'c '((a . 1)))))
; expect error: wrong-type
