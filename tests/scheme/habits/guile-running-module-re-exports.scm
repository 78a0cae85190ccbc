;; A loaded module sees what the program's own re-exports, and what a macro has exported for it.
(define-module (shop front) #:use-module (modules shop till) #:re-export (rate) #:declarative? #f)
(define-syntax-rule (publish name value) (define-public name value))
(publish pp 3)
(load "modules/shop/visitor.scm")  ; expect: (2 3)
