;; Text in a comment or a string binds nothing: (let ((total 0)) total)
(define note "(let ((total 0)) total)")
(display total)
; expect error: unbound
