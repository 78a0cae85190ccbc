;; Counts the numbers that the sum of their digits divides, by a recursion that divides by ten.
(import (scheme base) (scheme write))

(define (digit-sum n)
  (if (= n 0) 0 (+ (remainder n 10) (digit-sum (quotient n 10)))))

(write (do ((n 1 (+ n 1)) (count 0 (if (= 0 (remainder n (digit-sum n))) (+ count 1) count)))
           ((> n 25000000) count)))
(newline)
