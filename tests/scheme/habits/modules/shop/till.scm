(define-module (modules shop till) #:export (get total ring! rate))

(define (get) 'theirs)
(define total 0)
(define (ring!) (set! total (1+ total)))
(define (rate) 2)
