;; A call that has reached two procedures tests for each, and inlines both.
(define operations (vector (lambda (x) (+ x 1)) (lambda (x) (* x 2))))
(define (subject operation n) (operation n))
(do ((i 0 (+ i 1))) ((= i 30)) (subject (vector-ref operations (modulo i 2)) i))
