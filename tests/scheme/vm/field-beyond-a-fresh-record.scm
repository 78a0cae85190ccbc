;; The JIT makes a record whose type it does not know, and then meets an accessor of a longer type.
(define-record-type node #f #f (left) (right node-right))
(define-record-type leaf (make-leaf value) #f (value))
(define (main) (node-right (make-leaf (do ((i 0 1)) ((>= i 1))))))
(define failures 0)
(do ((turn 0 (+ turn 1))) ((= turn 150))
  (guard (e (#t (set! failures (+ failures 1)))) (apply main '())))
(display failures) ; expect: 150
(newline)
