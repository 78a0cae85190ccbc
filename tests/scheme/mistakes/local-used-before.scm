(define (f)
  (define a (g))
  (define (g) 1)
  a)
(f)
; expect error: unbound
