;;; R6RS's operators on exact integers as strings of bits, in two's complement.

(define-library (rnrs arithmetic bitwise)
  (import (kont primitives))
  (export bitwise-not bitwise-and bitwise-ior bitwise-xor bitwise-if bitwise-bit-count
          (rename integer-length bitwise-length) (rename first-set-bit bitwise-first-bit-set)
          bitwise-bit-set? bitwise-copy-bit (rename bit-field bitwise-bit-field)
          bitwise-copy-bit-field (rename arithmetic-shift bitwise-arithmetic-shift)
          bitwise-arithmetic-shift-left bitwise-arithmetic-shift-right bitwise-rotate-bit-field
          (rename bit-field-reverse bitwise-reverse-bit-field)))
