(let ((x 1)) (display x))
(display x)
; expect: 1
; expect error: unbound
