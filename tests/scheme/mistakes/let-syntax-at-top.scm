(let-syntax ((one (syntax-rules () ((_) 1))))
  (define x (one)))
; expect error: syntax
