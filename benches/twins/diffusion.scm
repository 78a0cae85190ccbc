;; Heat spreads over a square plate, which is one vector of flonums.
(import (scheme base) (scheme write))

(define side 200)

(define (step! from to)
  (do ((row 1 (+ row 1))) ((= row (- side 1)))
    (do ((at (+ (* row side) 1) (+ at 1))) ((= at (+ (* row side) side -1)))
      (vector-set! to at (* 0.25 (+ (vector-ref from (- at 1)) (vector-ref from (+ at 1))
                                    (vector-ref from (- at side)) (vector-ref from (+ at side))))))))

(define (plate)
  (let ((cells (make-vector (* side side) 20.0)))
    (vector-fill! cells 100.0 0 side)
    cells))

(define a (plate))
(define b (plate))
(do ((round 0 (+ round 1))) ((= round 3000)) (step! a b) (step! b a))
(write (exact (round (* 1e9 (vector-ref a (+ (* 20 side) 100))))))
(newline)
