;; A table is filled again and again. The twist: its keys are flonums.
(define twisted? (member "twist" (command-line)))
(define table (make-hash-table))
(define scale (if twisted? 7919.0 7919))
(do ((left 1500 (- left 1))) ((zero? left))
  (do ((key 0 (+ key 1))) ((= key 5000)) (hash-table-set! table (* key scale) left)))
(write (hash-table-size table))
