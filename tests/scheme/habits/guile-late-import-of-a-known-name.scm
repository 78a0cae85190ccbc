;; A procedure that has run keeps the name that it has imported, and the later import is no error.
(use-modules (srfi srfi-1))
(define (total-of numbers) (fold + 0 numbers))
(write (total-of '(1 2)))
(use-modules (modules shop folds))
(write (total-of '(1 2)))  ; expect: 33
