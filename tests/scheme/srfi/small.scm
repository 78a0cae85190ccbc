;; The small SRFIs: 28, 31, 38, 45, 60, 95 and 145.
(import (scheme base) (scheme write) (srfi 28) (srfi 31) (srfi 38) (srfi 45) (srfi 60) (srfi 95)
        (srfi 145))
(include "../show.scm")

(show (format "~a and ~s" "this" "that"))  ; expect: "this and \"that\""
(show ((rec (factorial n) (if (= n 0) 1 (* n (factorial (- n 1))))) 5))  ; expect: 120
(write/ss (let ((x (list 1))) (list x x)))
(newline)  ; expect: (#0=(1) #0#)
(show (force (force (lazy (eager (delay 1))))))  ; expect: 1
(show (list (logtest 4 6) (logcount -2) (copy-bit-field #b1101010 0 0 4)
            (rotate-bit-field #b0110 1 2 4)
            (integer->list 6) (integer->list 1 2) (booleans->integer #t #f #f)))
; expect: (#t 1 96 10 (#t #t #f) (#f #t) 4)
(show (list (sort '(3 -1 1 -2) < abs) (sort "cab" char<?) (sorted? '#(1 -2) < abs)
            (merge '(1 4) '(-2) < abs)))
; expect: ((-1 1 -2 3) "abc" #t (1 -2 4))
(show (let ((v (vector 2 3 1)) (l (list 2 1))) (sort! v >) (sort! l <) (list v l)))
; expect: (#(3 2 1) (1 2))
(show-error (assume (= 1 2) "so"))  ; expect: assertion failed: (= 1 2) "so"
