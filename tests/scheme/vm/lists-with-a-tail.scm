;; `cons*` is made in line, with no pair, one or several.
(include "../show.scm")

(define (chains x) (list (cons* x) (cons* x x) (cons* 1 x '(3)) (cadr (cons* 1 x 3))))
(do ((turn 0 (+ turn 1))) ((= turn 300)) (chains turn))
(show (chains 2.5))  ; expect: (2.5 (2.5 . 2.5) (1 2.5 3) 2.5)
