;;; The base of SRFI 160: SRFI 4, vectors of complex numbers, and a test for each type of element.

(define-library (srfi 160 base)
  (import (scheme base) (only (kont primitives) fixnum? flonum?))
  (export (import (srfi 4) (kont internal c64vector) (kont internal c128vector))
          u8? s8? u16? s16? u32? s32? u64? s64? f32? f64? c64? c128?)
  (begin
    (define (within? object least most) (and (fixnum? object) (<= least object) (<= object most)))

    ;; Whether `object` is an exact integer that fits in 8 bits without a sign.
    (define (u8? object) (within? object 0 #xff))

    ;; Whether `object` is an exact integer that fits in 8 bits with a sign.
    (define (s8? object) (within? object #x-80 #x7f))

    ;; Whether `object` is an exact integer that fits in 16 bits without a sign.
    (define (u16? object) (within? object 0 #xffff))

    ;; Whether `object` is an exact integer that fits in 16 bits with a sign.
    (define (s16? object) (within? object #x-8000 #x7fff))

    ;; Whether `object` is an exact integer that fits in 32 bits without a sign.
    (define (u32? object) (within? object 0 #xffffffff))

    ;; Whether `object` is an exact integer that fits in 32 bits with a sign.
    (define (s32? object) (within? object #x-80000000 #x7fffffff))

    ;; Whether `object` is an exact integer that fits in 64 bits without a sign.
    (define (u64? object)
      (and (exact-integer? object)
           (>= object 0)
           (or (fixnum? object) (<= object #xffffffffffffffff))))

    ;; Whether `object` is an exact integer that fits in 64 bits with a sign.
    (define (s64? object)
      (or (fixnum? object)
          (and (exact-integer? object) (<= #x-8000000000000000 object #x7fffffffffffffff))))

    ;; Whether `object` is an inexact real number.
    (define (f32? object) (flonum? object))

    ;; Whether `object` is an inexact real number.
    (define (f64? object) (flonum? object))

    ;; Whether `object` is an inexact number.
    (define (c64? object) (and (number? object) (inexact? object)))

    ;; Whether `object` is an inexact number.
    (define (c128? object) (c64? object))))
