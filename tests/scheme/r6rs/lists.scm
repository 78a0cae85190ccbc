;; R6RS's procedures on lists, where they differ from SRFI 1's.
(import (rnrs))
(define (show . values) (write values) (newline))
(show (remove "a" '("a" b "a")) (remp odd? '(1 2)) (remv 1.5 '(1.5 2)) (remq 'a '(a b)))
; expect: ((b) (2) (2) (b))
(show (fold-left list 0 '(1 2)) (fold-left list 0 '(1) '(2)) (fold-left list 0 '(1) '(2) '(3)))
; expect: (((0 1) 2) (0 1 2) (0 1 2 3))
(show (memp even? '(1 2 3)) (assp even? '((1) (2))) (for-all < '(1) '(2)) (exists even? '()))
; expect: ((2 3) (2) #t #f)
(remq 'a '(b . c))  ; expect error: wrong-type
