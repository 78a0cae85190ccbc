;; An identifier that outlives its local scope never comes to mean a top-level name.
(define x 'top)
(define kept #f)
(let ((x 'local))
  (define-syntax keep (lambda (form) (syntax-case form () ((_ name) (begin (set! kept #'name) 0)))))
  (keep x))
(collect-garbage)
(write (free-identifier=? kept #'x))  ; expect: #f
(define-syntax recall (lambda (form) kept))
(recall)
; expect error: syntax
