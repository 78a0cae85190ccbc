;; `syntax-violation` is reported at the subform that it names.
(define-syntax pairs
  (lambda (form)
    (syntax-case form ()
      ((_ (a b) ...) #''((a . b) ...))
      ((_ good ... bad) (syntax-violation #f "expected two parts" form #'bad)))))
(pairs (1 2)
       (3 4 5))
; expect error: syntax
