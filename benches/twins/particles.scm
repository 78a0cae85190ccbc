;; Balls that fall and bounce in a box, each a record with mutable flonum fields.
(import (scheme base) (scheme write))

(define-record-type ball (make-ball x y dx dy) ball?
  (x x set-x!) (y y set-y!) (dx dx set-dx!) (dy dy set-dy!))

(define (move! b)
  (set-dy! b (- (dy b) 0.0098))
  (set-x! b (+ (x b) (* (dx b) 0.01)))
  (set-y! b (+ (y b) (* (dy b) 0.01)))
  (when (or (< (x b) 0.0) (> (x b) 100.0)) (set-dx! b (- (dx b))))
  (when (< (y b) 0.0) (set-dy! b (abs (dy b)))))

(define balls (make-vector 1000))
(do ((i 0 (+ i 1))) ((= i 1000))
  (vector-set! balls i (make-ball (* i 0.09375) (+ 1.0 (modulo i 17)) (- (modulo i 7) 3.5) 0.5)))
(do ((step 0 (+ step 1))) ((= step 80000))
  (do ((i 0 (+ i 1))) ((= i 1000)) (move! (vector-ref balls i))))
(write (do ((i 0 (+ i 1)) (sum 0.0 (+ sum (x (vector-ref balls i)) (y (vector-ref balls i)))))
           ((= i 1000) (exact (round (* sum 1000.0))))))
(newline)
