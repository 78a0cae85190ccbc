;; Simpson's rule over a function that is passed as an argument.
(import (scheme base) (scheme inexact) (scheme write))

(define (simpson f from to steps)
  (let ((h (/ (- to from) steps)))
    (do ((i 0 (+ i 1))
         (sum 0.0 (let ((x (+ from (* i h))))
                    (+ sum (f x) (* 4.0 (f (+ x (/ h 2.0)))) (f (+ x h))))))
        ((= i steps) (/ (* sum h) 6.0)))))

(define (arc x) (sqrt (+ 1.0 (* x x))))
(define (bell x) (/ 1.0 (+ 1.0 (* x x))))

(write (do ((k 1 (+ k 1))
            (total 0.0 (+ total (simpson arc 0.0 (inexact k) 50000) (simpson bell 0.0 (inexact k) 50000))))
           ((> k 300) (exact (round (* total 1000.0))))))
(newline)
