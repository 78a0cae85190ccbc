;; FNV-1a over a bytevector, with each hash mixed into the next by a 64-bit finaliser.
(import (scheme base) (scheme write) (srfi 151))

(define mask (- (expt 2 64) 1))
(define (times a b) (bitwise-and (* a b) mask))
(define (fold-in x count) (bitwise-xor x (arithmetic-shift x (- count))))
(define (mix x)
  (fold-in (times (fold-in (times (fold-in x 30) #xbf58476d1ce4e5b9) 27) #x94d049bb133111eb) 31))

(define (hash bytes seed)
  (do ((i 0 (+ i 1))
       (h seed (times (bitwise-xor h (bytevector-u8-ref bytes i)) #x100000001b3)))
      ((= i (bytevector-length bytes)) (mix h))))

(define text (make-bytevector 200))
(do ((i 0 (+ i 1))) ((= i 200)) (bytevector-u8-set! text i (modulo (* i i) 251)))
(write (do ((round 0 (+ round 1)) (h #xcbf29ce484222325 (hash text h))) ((= round 700000) h)))
(newline)
