;; Throws dice with a 64-bit generator whose state is a global variable.
(import (scheme base) (scheme write) (srfi 151))

(define (wrap x) (modulo x 18446744073709551616))
(define state 88172645463325252)

(define (next!)
  (let* ((x (bitwise-xor state (arithmetic-shift state -12)))
         (x (bitwise-xor x (wrap (arithmetic-shift x 25))))
         (x (bitwise-xor x (arithmetic-shift x -27))))
    (set! state x)
    (wrap (* x 2685821657736338717))))

(define (die) (modulo (arithmetic-shift (next!) -32) 6))

(define counts (make-vector 11 0))
(do ((i 0 (+ i 1))) ((= i 30000000))
  (let* ((first (die)) (sum (+ first (die))))
    (vector-set! counts sum (+ (vector-ref counts sum) 1))))
(vector-for-each (lambda (count) (write count) (newline)) counts)
