;; The procedure would keep the first value of the import, and so cannot follow it.
(define (total-of numbers) (fold + 0 numbers))
(use-modules (modules shop folds))  ; expect error: syntax
(set! fold list)
