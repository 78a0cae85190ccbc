;; A procedure follows the program's own definition, though an import of that name comes between them.
(define (total-of numbers) (fold + 0 numbers))
(use-modules (modules shop folds))
(define imported (fold))
(define (fold . arguments) 'mine)
(write (list imported (total-of '(1 2))))  ; expect: (theirs mine)
