;; Boxes, and the predicates and tables that look inside them.
(include "../show.scm")
(define counter (box 0))
(define (tick! box) (set-box! box (+ (unbox box) 1)) (box? box))
(do ((turn 0 (+ turn 1))) ((= turn 300)) (tick! counter) (tick! (box turn)))
(show (list (unbox counter) (box? '(1)) (box? (vector 1))))   ; expect: (300 #f #f)
(show-error (tick! "text"))                                   ; expect: unbox: expected a box, got "text"
(show (list (equal? (box '(1 "a")) (box (list 1 "a"))) (equal? (box 1) (box 2))
            (equal? (box 1) (vector 1)) (eqv? (box 1) (box 1))))   ; expect: (#t #f #f #f)

(define (knot) (let ((it (box #f))) (set-box! it (list it)) it))
(define table (make-hash-table))
(hash-table-set! table (knot) 'found)
(show (list (equal? (knot) (knot)) (hash-table-ref/default table (knot) #f)
            (and (member (box 1) (list (box 0) (box 1))) #t)))   ; expect: (#t found #t)
