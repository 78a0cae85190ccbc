(define-module (modules shop calculator) #:export (run run-for-caller seen made))

(define (double x) (* 2 x))
(define here (current-module))
(define (run form) (eval form here))
(define (run-for-caller form) (eval form (current-module)))

(module-define! (current-module) 'made 'late)
(define seen (list (eq? here (current-module)) (defined? 'here) (primitive-eval '(double 3)) made))
