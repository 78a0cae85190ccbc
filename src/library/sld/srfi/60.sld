;;; SRFI 60: integers as bits. Most of it is SRFI 151 under other names.

(define-library (srfi 60)
  (import (scheme base) (scheme case-lambda) (srfi 151) (kont internal expect))
  (export bitwise-and bitwise-ior bitwise-xor bitwise-not bitwise-if arithmetic-shift bit-count
          integer-length first-set-bit bit-set? copy-bit bit-field
          (rename bitwise-and logand) (rename bitwise-ior logior) (rename bitwise-xor logxor)
          (rename bitwise-not lognot) (rename bitwise-if bitwise-merge)
          (rename any-bit-set? logtest) (rename any-bit-set? any-bits-set?)
          (rename bit-count logcount) (rename first-set-bit log2-binary-factors)
          (rename bit-set? logbit?) (rename arithmetic-shift ash)
          (rename bit-field-replace copy-bit-field) (rename bit-field-rotate rotate-bit-field)
          (rename bit-field-reverse reverse-bit-field)
          integer->list list->integer booleans->integer)
  (begin
    ;; A list of the bits of `i` as booleans, or of its lowest `count`, the highest first.
    (define integer->list
      (case-lambda
        ((i)
         (expect 'integer->list exact-integer? "an exact integer" i)
         (integer->list i (integer-length i)))
        ((i count)
         (expect 'integer->list exact-integer? "an exact integer" i)
         (expect-count 'integer->list count)
         (do ((index 0 (+ index 1)) (list '() (cons (bit-set? index i) list)))
             ((= index count) list)))))

    (define (from-booleans who booleans)
      (expect-list who booleans)
      (for-each (lambda (bit) (expect who boolean? "a boolean" bit)) booleans)
      (list->bits (reverse booleans)))

    ;; The integer whose bits, from the highest, are the booleans in `list`.
    (define (list->integer list) (from-booleans 'list->integer list))

    ;; The integer whose bits, from the highest, are the booleans.
    (define (booleans->integer . booleans) (from-booleans 'booleans->integer booleans))))
