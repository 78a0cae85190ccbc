;; A procedure follows an import that comes after it, in a file whose names may change.
(use-modules (modules shop till))
(define (total-of numbers) (fold + 0 numbers))
(use-modules (modules shop folds))
(write (total-of '(1 2)))  ; expect: theirs
