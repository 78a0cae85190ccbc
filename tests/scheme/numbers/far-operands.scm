;; An exact operand that no double can hold is not rounded before its time.
(include "../text/support/show.scm")
(define (near? a b) (< (magnitude (- a b)) 1e-12))

;; The angle of a negative number's power depends on the last digits of the exponent.
(show (near? (expt -1.0 (+ (expt 2 60) 1/2)) +i)
      (near? (expt -1.0 (- -1/2 (expt 2 60))) -i)
      (near? (expt -1 (/ (expt 10 400) 3)) (make-polar 1 (* 4/3 (acos -1)))))
; expect: #t #t #t
(define tiny (expt 10 -400))
(show (expt 0.0 tiny) (expt +inf.0 tiny) (expt 0.0 (- tiny)) (expt 2.0 tiny))
; expect: 0.0 +inf.0 +inf.0 1.0

(define large (make-rectangular (expt 2. 1023) (expt 2. 1023)))
(show (/ (expt 2 1030) large))  ; expect: 64.0-64.0i
(show (/ large (make-rectangular 0 (expt 2 1025))))  ; expect: 0.25-0.25i
(show (* (make-rectangular (expt 2 1030) (expt 2 1029)) (make-rectangular (expt .5 1020) 0.)))
; expect: 1024.0+512.0i

;; The quotient is too large for a double to hold all its digits.
(show (mod 1e20 0.3) (mod 1e300 1.1e-300) (mod 7.5 -2))  ; expect: 0.04341541718860503 3.869269246407642e-302 1.5
