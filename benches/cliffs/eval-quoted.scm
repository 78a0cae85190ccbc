;; A small form is evaluated many times. The twist: it quotes a long list.
(define twisted? (member "twist" (command-line)))
(define form `(pair? ',(iota (if twisted? 30000 1))))
(write (count (lambda (turn) (eval form (interaction-environment))) (iota 10000)))
