;; A job that reads a search tree of 500 MB: each task looks up many scattered keys.
(import (scheme base) (scheme process-context) (scheme time) (scheme write)
        (only (ice-9 threads) par-map))
(include "harness.inc")

(define-record-type node (make-node key weight left right) node?
  (key key) (weight weight) (left left) (right right))

;; A node takes 40 bytes.
(define size 12500000)

(define (build low high)
  (and (< low high)
       (let ((middle (quotient (+ low high) 2)))
         (make-node middle (remainder middle 97) (build low middle) (build (+ middle 1) high)))))

(define tree (build 0 size))

(define (weight-of wanted)
  (let descend ((node tree))
    (cond ((< wanted (key node)) (descend (left node)))
          ((> wanted (key node)) (descend (right node)))
          (else (weight node)))))

(define (survey start)
  (do ((turn 0 (+ turn 1))
       (wanted start (remainder (+ (* wanted 48271) turn) size))
       (total 0 (+ total (weight-of wanted))))
      ((= turn 5000) total)))

(measure (lambda (mapper) (sum (mapper survey (range 256)))))
