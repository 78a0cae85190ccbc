;; `meta` counts as nesting.
(define-syntax deeper (syntax-rules () ((_) (meta begin (deeper)))))
(deeper)
; expect error: limit
