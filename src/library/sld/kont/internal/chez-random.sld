;;; Chez Scheme's random numbers. A seed gives the numbers that it gives there, so a program's output
;;; can be compared. The generator is linear congruential, and far weaker than SRFI 27's.

(define-library (kont internal chez-random)
  (import (kont primitives) (kont syntax)
          (only (srfi 27) default-random-source random-source-pseudo-randomize!)
          (only (srfi 143) fx-greatest))
  (export random random-seed)
  (begin
    (define state (fxvector #xffffffff))

    ;; Only the high half of the state is random enough to use.
    (define-syntax next-16-bits
      (syntax-rules ()
        ((_) (let ((next (fxand (fx+ (fx* (fxvector-ref state 0) 72931) 90763387) #xffffffff)))
               (fxvector-set! state 0 next)
               (fxarithmetic-shift-right next 16)))))

    (define (random-fixnum limit)
      (let* ((low (next-16-bits)) (word (+ low (* (next-16-bits) #x10000))))
        (if (<= limit #xffffffff)
            (fxremainder word limit)
            (let ((longer (+ (* word #x10000) (next-16-bits))))
              (remainder (+ (* longer #x10000) (next-16-bits)) limit)))))

    (define (random-fraction)
      (let* ((a (fxand (next-16-bits) #xf))
             (b (+ (* a #x10000) (next-16-bits)))
             (c (+ (* b #x10000) (next-16-bits))))
        (fl/ (inexact (+ (* c #x10000) (next-16-bits))) 4503599627370496.0)))

    (define (random-bignum limit)
      (do ((left limit (quotient left fx-greatest))
           (digits (random-fixnum fx-greatest) (+ (* digits fx-greatest) (random-fixnum fx-greatest))))
          ((<= left fx-greatest) (remainder digits limit))))

    ;; A random number from zero up to `limit`, which is a positive exact integer or flonum.
    (define (random limit)
      (cond ((and (fixnum? limit) (fxpositive? limit)) (random-fixnum limit))
            ((and (flonum? limit) (flpositive? limit)) (fl* (random-fraction) limit))
            ((and (exact-integer? limit) (positive? limit)) (random-bignum limit))
            (else (%wrong-type 'random "a positive exact integer or flonum" limit))))

    ;; Gives or sets the state of `random`, an integer from 1 to 2³² − 1. Setting it also seeds SRFI
    ;; 27's default source, from which `random` draws in a file that declares no dialect.
    (define random-seed
      (case-lambda
        (() (fxvector-ref state 0))
        ((seed)
         (unless (and (fixnum? seed) (<= 1 seed #xffffffff))
           (%wrong-type 'random-seed "an exact integer from 1 to 4294967295" seed))
         (random-source-pseudo-randomize! default-random-source seed 0)
         (fxvector-set! state 0 seed))))))
