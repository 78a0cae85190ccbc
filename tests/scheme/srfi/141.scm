;; SRFI 141: each division agrees with its definition by ratios, for every pair of signs.
(import (scheme base) (scheme write) (srfi 1) (srfi 141))
(include "../show.scm")

(define (agrees? divide quotient remainder exact-quotient)
  (every (lambda (n)
           (every (lambda (d)
                    (let-values (((q r) (divide n d)))
                      (and (= q (quotient n d) (exact-quotient n d))
                           (= r (remainder n d) (- n (* q d))))))
                  (list -4 -3 -1 1 2 3 4 (expt 2 65))))
         (cons* (expt 2 64) (- (expt 2 64)) (iota 15 -7))))

(show (list (agrees? ceiling/ ceiling-quotient ceiling-remainder (lambda (n d) (ceiling (/ n d))))
            (agrees? round/ round-quotient round-remainder (lambda (n d) (round (/ n d))))
            (agrees? euclidean/ euclidean-quotient euclidean-remainder
                     (lambda (n d) ((if (> d 0) floor ceiling) (/ n d))))
            (agrees? balanced/ balanced-quotient balanced-remainder
                     (lambda (n d) (* (/ d (abs d)) (floor (+ (/ n (abs d)) 1/2)))))))
; expect: (#t #t #t #t)
(show-values (ceiling/ 7.0 2))  ; expect: (4.0 -1.0)
(show-error (round-quotient 1.5 2))  ; expect: round-quotient: expected an integer, got 1.5
(show-error (balanced/ 1 0))  ; expect: balanced/: division by zero
