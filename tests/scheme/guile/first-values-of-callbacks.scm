;; The procedures on collections take the first of several values, as a program's own code does.
(use-modules (srfi srfi-1))
(define (show . items) (write items) (newline))
(define (halve n) (floor/ n 2))
(define (never . arguments) (values #f 0))

(show (map halve '(5 7)) (map floor/ '(5 7) '(2 3)) (map-in-order halve '(5)))
; expect: ((2 3) (2 2) (2))
(show (find never '(1)) (any never '(1 2)) (filter-map never '(1)))  ; expect: (#f #f ())
(show (fold (lambda (x sum) (values (+ x sum) 'extra)) 0 '(1 2 3)))  ; expect: (6)
(show (call-with-values (lambda () (partition odd? '(1 2 3))) list)) ; expect: (((1 3) (2)))
(show (call-with-values (lambda () (dynamic-wind never (lambda () (halve 5)) never)) list))
; expect: ((2 1))
