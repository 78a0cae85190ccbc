;; A comparison of several operands checks them all, even once its answer is known.
(import (scheme base) (scheme write) (srfi 143))
(define (within? x) (<= 0 x 9))
(define (kind char) (if (char<=? #\0 char #\9) 'digit 'other))
(define (rising a b c d) (list (< a b c d) (fx<? a b c d)))
(do ((n 0 (+ n 1))) ((= n 200)) (within? n) (kind (integer->char n)) (rising 1 n 150 160))
(write (list (map within? '(-1 0 9 10 4.5 +nan.0 1/2)) (map kind '(#\/ #\5 #\:))
             (rising 1 2 3 4) (rising 1 2 4 3) (rising 2 1 3 4)))
; expect: ((#f #t #t #f #t #f #t) (other digit other) (#t #t) (#f #f) (#f #f))
(newline)
(rising 2 1 3 'four)  ; expect error: wrong-type
