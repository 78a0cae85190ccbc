;; Each parallel form gives what its sequential form gives. No task here falls back.
;; options: --stress workers --jobs 2
(import (scheme base) (scheme write) (kont parallel) (only (srfi 1) iota circular-list)
        (only (ice-9 threads) n-par-map n-par-for-each letpar current-processor-count))
(include "../show.scm")

(show (par-map square '(1 2 3 4 5 6 7)))  ; expect: (1 4 9 16 25 36 49)
(show (par-map square '()))  ; expect: ()
(show (par-map list '(1 2 3) '(a b c d) (circular-list 'x)))  ; expect: ((1 a x) (2 b x) (3 c x))
(show (par-vector-map - #(1 2.5 3)))  ; expect: #(-1 -2.5 -3)
(show (par-vector-map * #(1 2 3) #(4 5)))  ; expect: #(4 10)
(show (par-tabulate 5 (lambda (n) (/ n 2.))))  ; expect: #(0.0 0.5 1.0 1.5 2.0)
(show (par-tabulate 0 car))  ; expect: #()
(par-for-each square '(1 2 3))
(par-for-each + '(1 2 3) '(4 5 6))
(show-values (parallel (+ 1 2) 'b (list 3)))  ; expect: (3 b (3))
(show-values (parallel))  ; expect: ()
(show (par-map (lambda (n) (par-tabulate n values)) '(1 2 3)))  ; expect: (#(0) #(0 1) #(0 1 2))

;; The grouping depends on the count alone, so even a sum of flonums repeats.
(show (par-reduce list 'none '()))  ; expect: none
(show (par-reduce list 'none '(a)))  ; expect: a
(show (par-reduce list 'none #(a b c d e)))  ; expect: (((a b) (c d)) e)
(show (equal? (par-reduce append '() (map list (iota 600))) (iota 600)))  ; expect: #t

(show (n-par-map 1 + '(1 2) '(10 20)))  ; expect: (11 22)
(show (n-par-map 8 - '(1 2)))  ; expect: (-1 -2)
(n-par-for-each 2 - '(1 2))
(show (letpar ((a (* 2 3)) (b 'b)) (list a b)))  ; expect: (6 b)
(show (list (worker-count) (current-processor-count)))  ; expect: (2 2)

(show-error (par-map square '(1 2 . 3)))  ; expect: par-map: expected a list, got (1 2 . 3)
(show-error (par-map + '(1 2) '(1 . 2)))  ; expect: par-map: expected a list, got 2
(show-error (par-for-each 'square '()))  ; expect: par-for-each: expected a procedure, got square
(show-error (par-vector-map square '(1)))  ; expect: par-vector-map: expected a vector, got (1)
(show-error (par-tabulate -1 square))  ; expect: par-tabulate: the count is negative: -1
(show-error (par-reduce + 0 7))  ; expect: par-reduce: expected a list or a vector, got 7
