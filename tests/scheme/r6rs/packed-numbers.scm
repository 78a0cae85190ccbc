;; Each accessor of a fixed size agrees with the one for any size, also at the ends of its range.
(import (rnrs))
(define bytes (make-bytevector 17 -1))
(define-syntax check
  (syntax-rules ()
    ((_ size generic-ref ref set! native-ref native-set! numbers)
     (for-each
      (lambda (n)
        (do ((at 0 (+ at 1))) ((> at (- 17 size)))
          (set! bytes at n (endianness big))
          (unless (= n (ref bytes at 'big) (generic-ref bytes at 'big size)) (write (list 'ref n at)))
          (set! bytes at n (endianness little))
          (unless (= n (ref bytes at 'little) (generic-ref bytes at 'little size))
            (write (list 'ref n at))))
        (native-set! bytes 8 n)
        (unless (= n (native-ref bytes 8) (ref bytes 8 (native-endianness))) (write (list 'ref n))))
      numbers))))
(check 2 bytevector-uint-ref bytevector-u16-ref bytevector-u16-set! bytevector-u16-native-ref
       bytevector-u16-native-set! '(1 258 65535))
(check 2 bytevector-sint-ref bytevector-s16-ref bytevector-s16-set! bytevector-s16-native-ref
       bytevector-s16-native-set! '(-2 32767 -32768))
(check 4 bytevector-uint-ref bytevector-u32-ref bytevector-u32-set! bytevector-u32-native-ref
       bytevector-u32-native-set! '(1 #x01020304 #xffffffff))
(check 4 bytevector-sint-ref bytevector-s32-ref bytevector-s32-set! bytevector-s32-native-ref
       bytevector-s32-native-set! '(-2 #x7fffffff #x-80000000))
(check 8 bytevector-uint-ref bytevector-u64-ref bytevector-u64-set! bytevector-u64-native-ref
       bytevector-u64-native-set! '(1 #x0102030405060708 #x1000000000000000 #xffffffffffffffff))
(check 8 bytevector-sint-ref bytevector-s64-ref bytevector-s64-set! bytevector-s64-native-ref
       bytevector-s64-native-set! '(-2 #x-1000000000000001 #x7fffffffffffffff #x-8000000000000000))

(define (show . values) (write values) (newline))
;; A store of one size is seen by a load of another.
(define (overlap n)
  (let ((before (bytevector-u32-native-ref bytes 0)))
    (bytevector-u8-set! bytes 1 n)
    (let ((byte (bytevector-u8-ref bytes 2)) (word (bytevector-u32-ref bytes 0 'big)))
      (bytevector-u16-set! bytes 1 (+ n 1) 'big)
      (list (= before (bytevector-u32-native-ref bytes 0)) byte word (bytevector-u8-ref bytes 2)))))
(bytevector-fill! bytes 0)
(do ((n 0 (+ n 1))) ((= n 200)) (overlap n))
(show (overlap 3))  ; expect: ((#f 200 247808 4))
(define (floats x)
  (bytevector-ieee-double-set! bytes 1 x 'big)
  (bytevector-ieee-single-set! bytes 9 x 'big)
  (list (bytevector-u16-ref bytes 1 'big) (bytevector-ieee-double-ref bytes 1 'big)
        (bytevector-u16-ref bytes 9 'big) (bytevector-ieee-single-ref bytes 9 'big)))
(do ((n 0.5 (+ n 1))) ((> n 200)) (floats n))
(show (floats 1) (floats 1e300))  ; expect: ((16368 1.0 16256 1.0) (32311 1e300 32640 +inf.0))
(show (sint-list->bytevector '(-2 3) 'big 3) (bytevector->uint-list #vu8(1 2 3 4) 'little 2))
; expect: (#vu8(255 255 254 0 0 3) (513 1027))

(define-syntax show-refusals
  (syntax-rules ()
    ((_ call ...) (show (guard (c ((assertion-violation? c) 'refused)) call) ...))))
(show-refusals (bytevector-u32-native-ref bytes 2) (bytevector-u32-ref bytes 14 'big)
               (bytevector-u16-ref bytes -1 'big) (bytevector-u16-ref bytes 0 'middle)
               (bytevector-s16-set! bytes 0 32768 'big) (bytevector-uint-set! bytes 0 -1 'big 3)
               (bytevector-copy! bytes 10 bytes 0 8))
; expect: (refused refused refused refused refused refused refused)
