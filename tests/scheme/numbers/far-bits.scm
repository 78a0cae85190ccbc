;; Beyond its last limb, each bit of an integer is its sign, however far out.
(import (scheme base) (scheme write) (srfi 151))
(write (map (lambda (i) (bit-set? (expt 2 70) i)) (list 0 5 -1 -4 (expt 3 99) (- (expt 3 99)))))
; expect: (#f #f #t #t #f #t)

;; A position may be a bignum, so long as the result is not too large.
(define far (expt 2 70))
(newline)
(write (list (copy-bit far 5 #f) (copy-bit far -5 #t) (bit-swap far (+ far 1) 5) (bit-swap 1 far 5)
             (bit-field 12 2 far) (bit-field -1 far (+ far 3)) (bit-field-any? 12 4 far)
             (bit-field-every? -4 2 far) (bit-field-clear 13 1 far) (bit-field-set -13 1 far)
             (bit-field-replace 13 2 1 far) (bit-field-rotate 6 -1 0 far)
             (bit-field-rotate -7 (- far 1) 0 far) (bit-field-reverse -1 0 far)))
; expect: (5 -5 5 5 3 7 #f #t 1 -1 5 3 -4 -1)
(newline)
(copy-bit far 5 #t)  ; expect error: limit
