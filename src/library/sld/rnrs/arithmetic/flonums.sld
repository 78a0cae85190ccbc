;;; R6RS's operators on flonums.

(define-library (rnrs arithmetic flonums)
  (import (kont primitives) (kont syntax) (kont internal condition-types))
  (export flonum? real->flonum fixnum->flonum fl=? fl<? fl>? fl<=? fl>=? flinteger? flzero?
          flpositive? flnegative? flodd? fleven? flfinite? flinfinite? flnan? (rename %flmax flmax)
          (rename %flmin flmin) fl+ fl- fl* fl/ flabs fldiv flmod fldiv-and-mod fldiv0 flmod0
          fldiv0-and-mod0 flnumerator fldenominator flfloor flceiling fltruncate flround flexp
          fllog flsin flcos fltan flasin flacos flatan flsqrt flexpt
          &no-infinities make-no-infinities-violation no-infinities-violation?
          &no-nans make-no-nans-violation no-nans-violation?)
  (begin
    ;; Two values: what `fldiv` and `flmod` give.
    (define (fldiv-and-mod x y) (values (fldiv x y) (flmod x y)))

    ;; Two values: what `fldiv0` and `flmod0` give.
    (define (fldiv0-and-mod0 x y) (values (fldiv0 x y) (flmod0 x y)))))
