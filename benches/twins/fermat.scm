;; Counts the numbers just above 10^17 that pass Fermat's test to base 2.
(import (scheme base) (scheme write))

(define (power base exponent m)
  (let loop ((base base) (exponent exponent) (result 1))
    (if (= exponent 0)
        result
        (loop (modulo (* base base) m)
              (quotient exponent 2)
              (if (odd? exponent) (modulo (* result base) m) result)))))

(write (do ((n 100000000000000001 (+ n 2))
            (count 0 (if (= (power 2 (- n 1) n) 1) (+ count 1) count)))
           ((> n 100000000000800000) count)))
(newline)
