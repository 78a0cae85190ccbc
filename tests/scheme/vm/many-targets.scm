;; A call tests for the procedures that it has reached, and must still serve all others.
(include "../show.scm")
(define (adder n) (lambda (x) (+ x n)))
(define common
  (vector (adder 1) (adder 2) - abs (lambda (x . rest) (cons x rest))
          (case-lambda ((x y) 'two) ((x) 'one)) (make-vector 0)))
(define (call f x) (list (f x)))
(define (jump f x) (f x))
(do ((i 0 (+ i 1))) ((= i 600))
  (let ((f (vector-ref common (modulo i 6)))) (call f i) (jump f i)))
(define (each x) (map (lambda (at) (jump (vector-ref common at) x)) '(0 1 2 3 4 5)))
(show (each -7)) ; expect: (-6 -5 7 7 (-7) one)
(show (each 1152921504606846975))
; expect: (1152921504606846976 1152921504606846977 -1152921504606846975 1152921504606846975 (1152921504606846975) one)
(show (each -.5)) ; expect: (0.5 1.5 0.5 0.5 (-0.5) one)
(show (list (call (adder 10) 1) (call vector 1) (call/cc (lambda (k) (call k 'left)))))
; expect: ((11) (#(1)) left)
(define (refused? f x) (guard (e ((error-object? e) #t)) (call f x) #f))
(show (list (refused? abs 'a) (refused? cons 1) (refused? (vector-ref common 6) 1) (refused? - 1)))
; expect: (#t #t #t #f)

;; Each arm is a tail call still.
; options: --max-stack 1M
(define states
  (vector (lambda (n) (step (+ n 1))) (lambda (n) (step (+ n 3))) (lambda (n . rest) (step (+ n 1)))))
(define (step n) (if (> n 400000) n ((vector-ref states (modulo (quotient n 7) 3)) n)))
(show (step 0)) ; expect: 400003
(call (vector-ref common 0) 'a) ; expect error: wrong-type
