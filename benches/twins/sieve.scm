;; The sieve of Eratosthenes, in a bytevector.
(import (scheme base) (scheme write))

(define (count-primes limit)
  (let ((struck (make-bytevector limit 0)))
    (let next ((n 2) (count 0))
      (cond ((= n limit) count)
            ((= 1 (bytevector-u8-ref struck n)) (next (+ n 1) count))
            (else (do ((multiple (* n n) (+ multiple n))) ((>= multiple limit))
                    (bytevector-u8-set! struck multiple 1))
                  (next (+ n 1) (+ count 1)))))))

(write (do ((k 0 (+ k 1)) (total 0 (+ total (count-primes (+ 500000 k))))) ((= k 150) total)))
(newline)
