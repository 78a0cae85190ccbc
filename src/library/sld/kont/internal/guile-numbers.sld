;;; Guile's procedures on numbers, beyond those of R7RS.

(define-library (kont internal guile-numbers)
  (import (kont primitives) (kont syntax) (kont internal expect) (only (srfi 143) fx-greatest fx-least)
          (prefix (only (scheme base) floor-quotient floor-remainder truncate-quotient
                        truncate-remainder)
                  integer-)
          (prefix (only (scheme inexact) exp log) standard-)
          (only (rnrs base) div-and-mod div0-and-mod0)
          (only (kont internal chez-numbers) acosh asinh atanh cosh expt-mod sinh tanh))
  (export (rename add1 1+) (rename sub1 1-) exact->inexact inexact->exact inf nan inf?
          (rename fx-greatest most-positive-fixnum) (rename fx-least most-negative-fixnum)
          (rename div euclidean-quotient) (rename mod euclidean-remainder)
          (rename div-and-mod euclidean/) (rename div0 centered-quotient)
          (rename mod0 centered-remainder) (rename div0-and-mod0 centered/)
          floor-quotient floor-remainder floor/ truncate-quotient truncate-remainder truncate/ exp
          log
          ceiling-quotient ceiling-remainder ceiling/ round-quotient round-remainder round/
          (rename bitwise-and logand) (rename bitwise-ior logior) (rename bitwise-xor logxor)
          (rename bitwise-not lognot) (rename arithmetic-shift ash) round-ash
          (rename bit-set? logbit?) (rename any-bit-set? logtest) (rename bit-count logcount)
          (rename bit-field bit-extract) integer-length (rename expt integer-expt) modulo-expt
          log10 sinh cosh tanh asinh acosh atanh)
  (begin
    ;; Positive infinity.
    (define (inf) +inf.0)

    ;; A NaN.
    (define (nan) +nan.0)

    ;; Whether the real number `x` is infinite.
    (define (inf? x) (expect 'inf? real? "a real number" x) (infinite? x))

    (define (rounded-quotient who round x y)
      (expect who real? "a real number" x y)
      (when (zero? y) (%error who 'divide-by-zero "cannot divide by zero:" x))
      (round (/ x y)))

    (define (rounded-division who round x y)
      (let ((quotient (rounded-quotient who round x y))) (values quotient (- x (* quotient y)))))

    (define (integers? x y) (and (integer? x) (integer? y)))

    ;; `x` divided by `y`, rounded down. These all take any real numbers.
    (define (floor-quotient x y)
      (if (integers? x y)
          (integer-floor-quotient x y)
          (rounded-quotient 'floor-quotient floor x y)))

    ;; What `floor-quotient` leaves.
    (define (floor-remainder x y)
      (if (integers? x y) (integer-floor-remainder x y) (- x (* (floor-quotient x y) y))))

    ;; Two values: `floor-quotient` and `floor-remainder`.
    (define (floor/ x y) (values (floor-quotient x y) (floor-remainder x y)))

    ;; `x` divided by `y`, rounded towards zero.
    (define (truncate-quotient x y)
      (if (integers? x y)
          (integer-truncate-quotient x y)
          (rounded-quotient 'truncate-quotient truncate x y)))

    ;; What `truncate-quotient` leaves.
    (define (truncate-remainder x y)
      (if (integers? x y) (integer-truncate-remainder x y) (- x (* (truncate-quotient x y) y))))

    ;; Two values: `truncate-quotient` and `truncate-remainder`.
    (define (truncate/ x y) (values (truncate-quotient x y) (truncate-remainder x y)))

    ;; `x` divided by `y`, rounded up.
    (define (ceiling-quotient x y) (rounded-quotient 'ceiling-quotient ceiling x y))

    ;; What `ceiling-quotient` leaves.
    (define (ceiling-remainder x y) (- x (* (rounded-quotient 'ceiling-remainder ceiling x y) y)))

    ;; Two values: `ceiling-quotient` and `ceiling-remainder`.
    (define (ceiling/ x y) (rounded-division 'ceiling/ ceiling x y))

    ;; `x` divided by `y`, rounded to the nearest integer, and a tie to the even one.
    (define (round-quotient x y) (rounded-quotient 'round-quotient round x y))

    ;; What `round-quotient` leaves.
    (define (round-remainder x y) (- x (* (rounded-quotient 'round-remainder round x y) y)))

    ;; Two values: `round-quotient` and `round-remainder`.
    (define (round/ x y) (rounded-division 'round/ round x y))

    ;; `n` times 2 to the power `count`, rounded to the nearest integer.
    (define (round-ash n count)
      (expect 'round-ash exact-integer? "an exact integer" n count)
      (cond ((>= count 0) (arithmetic-shift n count))
            ((> (- count) (+ (integer-length n) 1)) 0)
            (else (round (/ n (arithmetic-shift 1 (- count)))))))

    ;; `base` to the power `exponent`, modulo `modulus`. A negative exponent takes the inverse.
    (define (modulo-expt base exponent modulus)
      (expect 'modulo-expt exact-integer? "an exact integer" base exponent modulus)
      (when (zero? modulus) (%error 'modulo-expt 'divide-by-zero "cannot divide by zero:" base))
      (let ((base (if (negative? exponent) (inverse base (abs modulus)) base)))
        (modulo (expt-mod base (abs exponent) modulus) modulus)))

    ;; Euclid's algorithm. Each rest is its factor times `n`, modulo `modulus`.
    (define (inverse n modulus)
      (let loop ((rest modulus) (factor 0) (next (modulo n modulus)) (next-factor 1))
        (cond ((positive? next)
               (let ((times (quotient rest next)))
                 (loop next next-factor (- rest (* times next)) (- factor (* times next-factor)))))
              ((= rest 1) factor)
              (else (%error 'modulo-expt 'divide-by-zero "there is no inverse of" n)))))

    ;; The power `z` of e, which is always inexact.
    (define (exp z) (inexact (standard-exp z)))

    ;; The logarithm of `z`, by default the natural one, which is always inexact.
    (define log
      (case-lambda ((z) (inexact (standard-log z))) ((z base) (inexact (standard-log z base)))))

    ;; The logarithm of `z` to base 10.
    (define (log10 z)
      (expect 'log10 number? "a number" z)
      (if (and (real? z) (< 0 (inexact z) +inf.0))
          (fllog10 (inexact z))
          (/ (log z) (log 10))))))
