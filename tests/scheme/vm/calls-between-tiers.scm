;; A hot loop calls many procedures that are still interpreted, and they call a hot one in turn.
(define (hot a b) (cons (+ a b) b))
(define (fresh number)
  (eval `(case-lambda ((a) (car (hot a ,number)))
                      ((a b c d e f g) (+ a g ,number))
                      ((a . more) (hot a (length more))))
        (interaction-environment)))
(define procedures (map fresh (iota 40)))
(define (round sum procedure)
  (+ (procedure sum) (procedure 1 2 3 4 5 6 7) (cdr (procedure 0 'x 'y))))
(write (do ((left 300 (- left 1)) (sum 0 (fold (lambda (it sum) (round sum it)) sum procedures)))
           ((= left 0) sum)))
(newline) ; expect: 588000
