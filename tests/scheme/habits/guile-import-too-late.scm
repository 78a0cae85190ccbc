;; Here the procedure has been compiled with the bundled `fold`, and so cannot follow the import.
(define (total-of numbers) (fold + 0 numbers))
(use-modules (modules shop folds))  ; expect error: syntax
