;;; R6RS's bytevectors, with the numbers and the text that they may hold.

(define-library (rnrs bytevectors)
  (import (kont primitives) (kont syntax))
  (export endianness native-endianness bytevector? make-bytevector bytevector-length bytevector=?
          bytevector-fill! (rename %bytevector-copy! bytevector-copy!) bytevector-copy
          bytevector-u8-ref bytevector-u8-set! bytevector-s8-ref bytevector-s8-set!
          (rename u8vector->list bytevector->u8-list) (rename list->u8vector u8-list->bytevector)
          bytevector-uint-ref bytevector-uint-set! bytevector-sint-ref bytevector-sint-set!
          bytevector->uint-list bytevector->sint-list uint-list->bytevector sint-list->bytevector
          bytevector-u16-ref bytevector-u16-set! bytevector-u16-native-ref
          bytevector-u16-native-set! bytevector-s16-ref bytevector-s16-set!
          bytevector-s16-native-ref bytevector-s16-native-set! bytevector-u32-ref
          bytevector-u32-set! bytevector-u32-native-ref bytevector-u32-native-set!
          bytevector-s32-ref bytevector-s32-set! bytevector-s32-native-ref
          bytevector-s32-native-set! bytevector-u64-ref bytevector-u64-set!
          bytevector-u64-native-ref bytevector-u64-native-set! bytevector-s64-ref
          bytevector-s64-set! bytevector-s64-native-ref bytevector-s64-native-set!
          bytevector-ieee-single-ref bytevector-ieee-single-set! bytevector-ieee-single-native-ref
          bytevector-ieee-single-native-set! bytevector-ieee-double-ref bytevector-ieee-double-set!
          bytevector-ieee-double-native-ref bytevector-ieee-double-native-set! string->utf8
          string->utf16 string->utf32 (rename %utf8->string utf8->string) utf16->string
          utf32->string)
  (begin
    ;; `(endianness big)` and `(endianness little)` are those symbols. Any other is an error.
    (define-syntax endianness
      (syntax-rules ()
        ((_ name)
         (case 'name
           ((big little) 'name)
           (else (%error 'endianness 'syntax "expected big or little, got" 'name))))))

    ;; The order of the bytes of this machine's numbers: `big` or `little`.
    (define (native-endianness) (cond-expand (big-endian 'big) (else 'little)))))
