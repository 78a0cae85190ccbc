;; The functions of (scheme inexact), on and off their branch cuts.
(import (scheme base) (scheme write) (scheme inexact) (scheme complex))

(define (show . results) (write results) (newline))
(define (near? z w) (< (magnitude (- z w)) (* 1e-13 (magnitude w))))

(show (exp 0) (log 1) (sin 0) (cos 0) (tan 0) (asin 0) (acos 1) (atan 0) (atan 0 1))
; expect: (1 0 0 1 0 0 0 0 0)
(show (exp 0.0) (log 0) (log 1000 10) (log 8 2) (log -1))
; expect: (1.0 -inf.0 3.0 3.0 0.0+3.141592653589793i)
(show (atan 0 -1) (atan -0.0 -1) (atan #e1e400 #e1e400))
; expect: (3.141592653589793 -3.141592653589793 0.7853981633974483)
(show (near? (asin 2) 1.5707963267948966-1.3169578969248166i) (near? (acos 2) +1.3169578969248166i))
; expect: (#t #t)
(show (near? (asin -2) -1.5707963267948966+1.3169578969248166i))  ; expect: (#t)
(show (near? (acos -2) 3.141592653589793-1.3169578969248166i))  ; expect: (#t)
(show (near? (atan +2i) 1.5707963267948966+0.5493061443340549i))  ; expect: (#t)
(show (near? (atan -2i) -1.5707963267948966-0.5493061443340549i))  ; expect: (#t)
(show (near? (sin (asin 3-4i)) 3-4i) (near? (cos (acos -3+4i)) -3+4i)
      (near? (tan (atan 1+2i)) 1+2i))
; expect: (#t #t #t)
(show (near? (exp (log -3-4i)) -3-4i) (near? (tan 1+1000i) +i) (exp 1000.0+0.0i))
; expect: (#t #t +inf.0+0.0i)

;; A negative zero lies on the negative axis.
(show (log 0.) (log -0.) (log -nan.0) (expt -0. .5))
; expect: (-inf.0 -inf.0+3.141592653589793i +nan.0 0.0)
