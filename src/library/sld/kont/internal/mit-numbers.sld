;;; MIT Scheme's procedures on numbers. Those for one type are the ones of R6RS under other names.

(define-library (kont internal mit-numbers)
  (import (kont primitives) (kont syntax) (kont internal expect))
  (export (rename add1 inc) (rename sub1 dec) cube
          exact-nonnegative-integer? (rename exact-nonnegative-integer? exact-nonneg-int?)
          exact-positive-integer? exact-rational? index-fixnum?
          floor->exact ceiling->exact round->exact truncate->exact
          (rename floor-quotient integer-floor) integer-ceiling integer-round
          (rename truncate-quotient integer-truncate) log2 log10 shift-left shift-right
          (rename fixnum? fix:fixnum?) (rename fx+ fix:+) (rename fx- fix:-) (rename fx* fix:*)
          (rename fxquotient fix:quotient) (rename fxremainder fix:remainder) (rename fx1+ fix:1+)
          (rename fx1- fix:-1+) (rename fx=? fix:=) (rename fx<? fix:<) (rename fx>? fix:>)
          (rename fx<=? fix:<=) (rename fx>=? fix:>=) (rename fxzero? fix:zero?)
          (rename fxpositive? fix:positive?) (rename fxnegative? fix:negative?)
          (rename fxmin fix:min) (rename fxmax fix:max) (rename fxand fix:and) (rename fxior fix:or)
          (rename fxxor fix:xor) (rename fxnot fix:not)
          (rename flonum? flo:flonum?) (rename fl+ flo:+) (rename fl- flo:-) (rename fl* flo:*)
          (rename fl/ flo:/) (rename fl=? flo:=) (rename fl<? flo:<) (rename fl>? flo:>)
          (rename fl<=? flo:<=) (rename fl>=? flo:>=) (rename flzero? flo:zero?)
          (rename flpositive? flo:positive?) (rename flnegative? flo:negative?)
          (rename flabs flo:abs) (rename flsqrt flo:sqrt)
          (rename + int:+) (rename - int:-) (rename * int:*) (rename quotient int:quotient)
          (rename remainder int:remainder) (rename modulo int:modulo) (rename = int:=)
          (rename < int:<) (rename > int:>) (rename <= int:<=) (rename >= int:>=)
          (rename inexact int:->flonum))
  (begin
    ;; The third power of `z`.
    (define (cube z)
      (expect 'cube number? "a number" z)
      (* z z z))

    ;; Whether `object` is an exact integer that is not negative.
    (define (exact-nonnegative-integer? object) (and (exact-integer? object) (>= object 0)))

    ;; Whether `object` is an exact integer above zero.
    (define (exact-positive-integer? object) (and (exact-integer? object) (> object 0)))

    ;; Whether `object` is an exact integer or fraction.
    (define (exact-rational? object) (and (rational? object) (exact? object)))

    ;; Whether `object` is a fixnum that is not negative.
    (define (index-fixnum? object) (and (fixnum? object) (>= object 0)))

    (define-syntax rounded
      (syntax-rules ()
        ((_ who rounding x) (begin (expect 'who rational? "a rational number" x) (exact (rounding x))))))

    ;; The greatest exact integer that is not above `x`.
    (define (floor->exact x) (rounded floor->exact floor x))

    ;; The least exact integer that is not below `x`.
    (define (ceiling->exact x) (rounded ceiling->exact ceiling x))

    ;; The exact integer that is nearest to `x`, and the even one of two.
    (define (round->exact x) (rounded round->exact round x))

    ;; The integer part of `x`, as an exact integer.
    (define (truncate->exact x) (rounded truncate->exact truncate x))

    ;; The quotient of two integers, rounded up.
    (define (integer-ceiling n d)
      (expect 'integer-ceiling integer? "an integer" n d)
      (- (floor-quotient (- n) d)))

    ;; The quotient of two integers, rounded to the nearest.
    (define (integer-round n d)
      (expect 'integer-round integer? "an integer" n d)
      (round (/ n d)))

    (define (logarithm who z base of-flonum)
      (expect who number? "a number" z)
      (cond ((eqv? z 1) 0)
            ((and (real? z) (< 1e-300 z 1e300)) (of-flonum (inexact z)))
            (else (log z base))))

    ;; The logarithm of `z` to the base 2.
    (define (log2 z) (logarithm 'log2 z 2 fllog2))

    ;; The logarithm of `z` to the base 10.
    (define (log10 z) (logarithm 'log10 z 10 fllog10))

    ;; `n` times 2 to the power `count`.
    (define (shift-left n count)
      (expect 'shift-left exact-integer? "an exact integer" n)
      (expect-count 'shift-left count)
      (arithmetic-shift n count))

    ;; `n` divided by 2 to the power `count`, rounded down.
    (define (shift-right n count)
      (expect 'shift-right exact-integer? "an exact integer" n)
      (expect-count 'shift-right count)
      (arithmetic-shift n (- count)))))
