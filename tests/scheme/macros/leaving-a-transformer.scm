;; A continuation leaves a transformer and the `eval` around it, and the rest runs once.
(define leave #f)
(define-syntax leaving (lambda (form) (leave 'left)))
(begin
  (write (call/cc (lambda (k) (set! leave k) (eval '(list (leaving))))))
  (newline))
(write 'end)
; expect: left
; expect: end
