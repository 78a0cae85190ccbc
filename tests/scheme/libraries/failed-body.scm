;; A library whose body has failed is read anew when it is imported again, or else refused.
(define (try library)
  (guard (e (#t (error-object-message e))) (eval 'value (environment library))))
(write (list (try '(failing once)) (try '(failing once))))  ; expect: ("not yet" loaded)
(newline)
(define-library (inline) (import (scheme base)) (export value) (begin (define value (error "never"))))
(write (list (try '(inline)) (try '(inline))))
; expect: ("never" "(inline) cannot be used: a body that it needs has not run to its end")
