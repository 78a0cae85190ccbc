(define-module (modules shop folds) #:export (fold))

(define (fold . arguments) 'theirs)
