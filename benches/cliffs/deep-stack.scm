;; Large vectors are made and dropped. The twist: five million calls are pending meanwhile.
(define twisted? (member "twist" (command-line)))
(define (churn)
  (let loop ((left 1500) (total 0))
    (if (zero? left) total (loop (- left 1) (+ total (vector-length (make-vector 150000 left)))))))
(define (descend depth at-bottom)
  (if (zero? depth) (at-bottom) (- (descend (- depth 1) at-bottom) 1)))
(write (if twisted? (descend 5000000 churn) (+ (descend 5000000 +) (churn))))
