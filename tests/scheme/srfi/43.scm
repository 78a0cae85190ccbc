;; SRFI 43, where it differs from SRFI 133.
(import (except (scheme base) vector-copy vector-map vector-for-each) (scheme write) (srfi 43))
(include "../show.scm")

(show (list (vector-map list '#(a b)) (vector-map + '#(1 2) '#(10 20) '#(0 0 0))))
; expect: (#((0 a) (1 b)) #(11 23))
(show (list (vector-fold list 'seed '#(a b)) (vector-fold-right list 'seed '#(a) '#(b))))
; expect: ((1 (0 seed a) b) (0 seed a b))
(show (let ((v (vector 1 1 5))) (vector-map! * v) (list v (vector-count = v))))
; expect: (#(0 1 10) 2)
(vector-for-each (lambda (at element) (show (cons at element))) '#(a))  ; expect: (0 . a)
(show (list (vector-copy '#(a b c) 1 5 'z) (vector-copy '#(a b c) 1 2)))
; expect: (#(b c z z) #(b))
