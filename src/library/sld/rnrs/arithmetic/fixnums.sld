;;; R6RS's operators on fixnums. A result that is no fixnum is an error.

(define-library (rnrs arithmetic fixnums)
  (import (kont primitives) (kont syntax) (only (srfi 143) fx-greatest fx-least fx-width))
  (export fixnum? fixnum-width least-fixnum greatest-fixnum fx=? fx<? fx>? fx<=? fx>=? fxzero?
          fxpositive? fxnegative? fxodd? fxeven? fxmax fxmin fx+ fx- fx* fxdiv fxmod fxdiv-and-mod
          fxdiv0 fxmod0 fxdiv0-and-mod0 fx+/carry fx-/carry fx*/carry fxnot fxand fxior fxxor fxif
          (rename %fxbit-count fxbit-count) fxlength (rename fxfirst-set-bit fxfirst-bit-set)
          (rename %fxbit-set? fxbit-set?) fxcopy-bit fxbit-field fxcopy-bit-field
          fxarithmetic-shift fxarithmetic-shift-left fxarithmetic-shift-right fxrotate-bit-field
          (rename fxbit-field-reverse fxreverse-bit-field))
  (begin
    ;; The number of bits in a fixnum, with its sign.
    (define (fixnum-width) fx-width)

    ;; The least fixnum.
    (define (least-fixnum) fx-least)

    ;; The greatest fixnum.
    (define (greatest-fixnum) fx-greatest)

    ;; Two values: what `fxdiv` and `fxmod` give.
    (define (fxdiv-and-mod i j) (values (fxdiv i j) (fxmod i j)))

    ;; Two values: what `fxdiv0` and `fxmod0` give.
    (define (fxdiv0-and-mod0 i j) (values (fxdiv0 i j) (fxmod0 i j)))))
