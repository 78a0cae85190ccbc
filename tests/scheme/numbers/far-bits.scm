;; Beyond its last limb, each bit of an integer is its sign, however far out.
(import (scheme base) (scheme write) (srfi 151))
(write (map (lambda (i) (bit-set? (expt 2 70) i)) (list 0 5 -1 -4 (expt 3 99) (- (expt 3 99)))))
; expect: (#f #f #t #t #f #t)
