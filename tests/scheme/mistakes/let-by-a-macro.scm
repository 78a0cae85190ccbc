;; The hint knows a scope from the expander, whatever the form is called.
(define-syntax with (syntax-rules () ((_ bindings body) (let bindings body))))
(with ((a 1) (b (+ a 1))) b)
; expect error: unbound
