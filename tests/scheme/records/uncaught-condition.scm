;; An uncaught condition is reported with all that it holds, and with the place of its first raise.
(define-condition-type &code &error make-code code? (number code-number))
(define (connect)
  (raise (condition (make-code 503) (make-who-condition 'connect)
                    (make-message-condition "no answer from") (make-irritants-condition '("host")))))
(guard (c ((warning? c) c)) (connect))   ; expect error: user
