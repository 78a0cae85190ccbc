;; The transformer of a `set!` may give a definition, and both kinds of macro share `identifier?`.
(import (rnrs) (kont renaming))

(define-syntax new
  (make-variable-transformer
   (lambda (form)
     (syntax-case form () ((_ _ (name value)) (identifier? #'name) #'(define name value))))))
(define-syntax name? (er-macro-transformer (lambda (form rename compare) (identifier? (cadr form)))))
(set! new (a 1))
(write (let () (set! new (b 2)) (list a b (name? c) (name? 1) (identifier? 'c))))
; expect: (1 2 #t #f #f)
