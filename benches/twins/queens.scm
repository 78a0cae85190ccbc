;; Counts the ways to place queens on a board, with the attacked squares as bit masks.
(import (scheme base) (scheme write) (srfi 151))

(define all (- (expt 2 14) 1))

(define (ways columns left right)
  (if (= columns all)
      1
      (let try ((free (bitwise-and all (bitwise-not (bitwise-ior columns left right)))) (count 0))
        (if (= free 0)
            count
            (let ((bit (bitwise-and free (- free))))
              (try (- free bit)
                   (+ count (ways (bitwise-ior columns bit)
                                  (arithmetic-shift (bitwise-ior left bit) 1)
                                  (arithmetic-shift (bitwise-ior right bit) -1)))))))))

(write (ways 0 0 0))
(newline)
