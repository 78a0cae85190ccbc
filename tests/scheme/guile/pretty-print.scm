;; Lines are broken where Guile breaks them.
(use-modules (ice-9 pretty-print))
(pretty-print '(define (walk tree) (cond ((null? tree) '()) ((pair? tree) (append (walk (car tree)) (walk (cdr tree)))) (else (let loop ((rest (list tree tree tree)) (count 0)) (if (null? rest) count (loop (cdr rest) (+ count 1))))))))
(pretty-print (vector (iota 12) "a string" (list (iota 14 100) (cons 'dotted (iota 3)))) #:per-line-prefix "; ")
(pretty-print '(a-long-head (1 2 3 4 5 6) `(7 8 ,@nine) . end) #:width 20)
