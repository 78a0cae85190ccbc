(define-record-type point (make-point x) point? (x point-x))
(point 1)
; expect error: not-procedure
