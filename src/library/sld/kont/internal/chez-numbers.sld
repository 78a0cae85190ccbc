;;; Chez Scheme's procedures on numbers, beyond those of R6RS.

(define-library (kont internal chez-numbers)
  (import (kont primitives) (kont syntax)
          (only (rnrs arithmetic fixnums) greatest-fixnum least-fixnum))
  (export add1 sub1 (rename add1 1+) (rename sub1 1-) (rename sub1 -1+) quotient remainder modulo
          exact->inexact inexact->exact (rename %number->string number->string) bignum? ratnum?
          cflonum? nonnegative? nonpositive? isqrt expt-mod integer-length conjugate
          magnitude-squared sinh cosh tanh asinh acosh atanh decode-float
          (rename bitwise-and logand) (rename bitwise-ior logior) (rename bitwise-ior logor)
          (rename bitwise-xor logxor) (rename bitwise-not lognot) (rename arithmetic-shift ash)
          (rename bit-set? logbit?) (rename any-bit-set? logtest) logbit0 logbit1
          (rename greatest-fixnum most-positive-fixnum) (rename least-fixnum most-negative-fixnum)
          (rename fx=? fx=) (rename fx<? fx<) (rename fx>? fx>) (rename fx<=? fx<=)
          (rename fx>=? fx>=) fxnonnegative? fxnonpositive? fx1+ fx1- fxabs (rename fxquotient fx/)
          fxquotient fxremainder fxmodulo fx+/wraparound fx-/wraparound fx*/wraparound
          fxsll/wraparound (rename fxand fxlogand) (rename fxior fxlogior) (rename fxior fxlogor)
          (rename fxxor fxlogxor) (rename fxnot fxlognot) (rename fxbit-set? fxlogbit?) fxlogtest
          fxlogbit0 fxlogbit1 (rename fxbit-count fxpopcount)
          (rename fxarithmetic-shift-left fxsll) (rename fxarithmetic-shift-right fxsra) fxsrl
          (rename fl=? fl=) (rename fl<? fl<) (rename fl>? fl>) (rename fl<=? fl<=)
          (rename fl>=? fl>=) flnonnegative? flnonpositive? flonum->fixnum
          (rename make-rectangular fl-make-rectangular) (rename + cfl+) (rename - cfl-)
          (rename * cfl*) (rename / cfl/) (rename = cfl=) (rename real-part cfl-real-part)
          cfl-imag-part (rename conjugate cfl-conjugate)
          (rename magnitude-squared cfl-magnitude-squared))
  (begin
    ;; Whether `object` is an exact integer that is no fixnum.
    (define (bignum? object) (and (exact-integer? object) (not (fixnum? object))))

    ;; Whether `object` is an exact real number that is no integer.
    (define (ratnum? object) (and (real? object) (exact? object) (not (integer? object))))

    ;; Whether `object` is an inexact number, real or complex.
    (define (cflonum? object) (and (number? object) (inexact? object)))

    ;; Whether `x` is zero or above.
    (define (nonnegative? x) (>= x 0))

    ;; Whether `x` is zero or below.
    (define (nonpositive? x) (<= x 0))

    ;; Whether `i` is zero or above.
    (define (fxnonnegative? i) (fx>=? i 0))

    ;; Whether `i` is zero or below.
    (define (fxnonpositive? i) (fx<=? i 0))

    ;; Whether `x` is zero or above.
    (define (flnonnegative? x) (fl>=? x 0.0))

    ;; Whether `x` is zero or below.
    (define (flnonpositive? x) (fl<=? x 0.0))

    ;; The greatest integer whose square is not above the integer `n`. It has the exactness of `n`.
    (define (isqrt n)
      (cond ((and (fixnum? n) (<= 0 n 4503599627370496)) (flonum->fixnum (flsqrt (inexact n))))
            ((not (and (integer? n) (>= n 0))) (%wrong-type 'isqrt "a nonnegative integer" n))
            ((inexact? n) (inexact (isqrt (exact n))))
            (else (let-values (((root rest) (exact-integer-sqrt n))) root))))

    ;; `base` to the `power`, modulo `modulus`, without the large number between.
    (define (expt-mod base power modulus)
      (unless (and (integer? power) (>= power 0))
        (%wrong-type 'expt-mod "a nonnegative integer" power))
      (let ((exponent (exact power)) (base (modulo base modulus)))
        (let loop ((index (- (integer-length exponent) 1)) (result (modulo 1 modulus)))
          (if (negative? index)
              result
              (let ((squared (modulo (* result result) modulus)))
                (loop (- index 1)
                      (if (bit-set? index exponent) (modulo (* squared base) modulus) squared)))))))

    ;; `z` with the opposite imaginary part.
    (define (conjugate z) (make-rectangular (real-part z) (- (imag-part z))))

    ;; The square of the magnitude of `z`.
    (define (magnitude-squared z) (+ (square (real-part z)) (square (imag-part z))))

    ;; The imaginary part of an inexact number, as a flonum.
    (define (cfl-imag-part z) (inexact (imag-part z)))

    ;; `on-flonums` serves the real numbers for which `within?` holds.
    (define-syntax hyperbolic
      (syntax-rules ()
        ((_ z (exact-argument exact-result) within? on-flonums on-others)
         (cond ((eq? z exact-argument) exact-result)
               ((and (real? z) within?) (on-flonums (inexact z)))
               (else on-others)))))

    ;; The hyperbolic sine.
    (define (sinh z) (hyperbolic z (0 0) #t flsinh (* -i (sin (* +i z)))))

    ;; The hyperbolic cosine.
    (define (cosh z) (hyperbolic z (0 1) #t flcosh (cos (* +i z))))

    ;; The hyperbolic tangent.
    (define (tanh z) (hyperbolic z (0 0) #t fltanh (* -i (tan (* +i z)))))

    ;; The principal inverse hyperbolic sine.
    (define (asinh z) (hyperbolic z (0 0) #t flasinh (* -i (asin (* +i z)))))

    ;; The principal inverse hyperbolic cosine.
    (define (acosh z)
      (hyperbolic z (1 0) (not (< z 1)) flacosh
                  (let ((angle (acos z)))
                    (make-rectangular (abs (imag-part angle))
                                      (if (negative? (imag-part z)) (- (real-part angle)) (real-part angle))))))

    ;; The principal inverse hyperbolic tangent.
    (define (atanh z)
      (hyperbolic z (0 0) (not (> (abs z) 1)) flatanh (/ (- (log (+ 1 z)) (conjugate (log (- 1 (conjugate z))))) 2)))

    ;; A vector of an exact mantissa, an exponent of two and a sign, whose product is the flonum `x`.
    (define (decode-float x)
      (let ((sign (if (= (flsign-bit x) 1) -1 1)))
        (cond ((flzero? x) (vector 0 0 sign))
              ((flfinite? x)
               (let ((exponent (max (- (flinteger-exponent x) 52) -1074)))
                 (vector (exact (make-flonum (flabs x) (- exponent))) exponent sign)))
              (else (%error 'decode-float 'out-of-range "expected a finite flonum, got" x)))))

    ;; `i` with the bit at `index` cleared.
    (define (logbit0 index i) (bitwise-copy-bit i index 0))

    ;; `i` with the bit at `index` set.
    (define (logbit1 index i) (bitwise-copy-bit i index 1))

    ;; `i` with the bit at `index` cleared.
    (define (fxlogbit0 index i) (fxcopy-bit i index 0))

    ;; `i` with the bit at `index` set.
    (define (fxlogbit1 index i) (fxcopy-bit i index 1))))
