;; The pairs of the list lie side by side, so each test for the next pair guesses its address.
(define (subject items) (let walk ((rest items)) (if (pair? rest) (walk (cddr rest)) rest)))
(define items (make-list 200))
(do ((i 0 (+ i 1))) ((= i 30)) (subject items))
