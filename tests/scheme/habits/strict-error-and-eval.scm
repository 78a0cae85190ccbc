;; In an R7RS program, `error` takes its first argument as the message, and `eval` needs two.
(import (scheme base) (scheme eval) (scheme write))
(define (show thunk)
  (write (guard (e (#t (cons (error-object-message e) (error-object-irritants e)))) (thunk)))
  (newline))
(show (lambda () (error 'who "text" 1))) ; expect: (who "text" 1)
(show (lambda () (error #f "text")))     ; expect: (#f "text")
(eval 1)
; expect error: arity
