#lang sicp
;; Racket's language for SICP keeps case, prints numbers as R7RS does, and counts microseconds.
(define (show value) (write value) (newline))
(show (list 'Ada (inc 1) (dec 1) nil true 0.5 100. (exact-integer? (runtime))))
; expect: (Ada 2 0 () #t 0.5 100.0 #t)
(show (let* ((a (amb 1 2 3)) (b (amb 2 3 4))) (if (= (* a b) 8) (list a b) (amb))))   ; expect: (2 4)
