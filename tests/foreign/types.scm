#!chezscheme
;; Each type reaches C and comes back, with the answers that Chez Scheme gives.
(include "parts/prelude.scm")

;; An argument may be in the signed or the unsigned range. Each procedure is hot before it meets an edge.
(define-syntax show-edges
  (syntax-rules ()
    ((_ name type bits)
     (let ((same (foreign-procedure name (type) type)) (half (expt 2 (- bits 1))))
       (apply show (map (lambda (n) (hot (same n)))
                        (list 1 -1 (- half 1) half (- half) (- (* 2 half) 1) (* 2 half) (- -1 half) 1.0)))))))
(show-edges "same_i8" integer-8 8)
(show-edges "same_u8" unsigned-8 8)
(show-edges "same_i16" short 16)
(show-edges "same_u16" unsigned-16 16)
(show-edges "same_i32" integer-24 24)
(show-edges "same_i32" int 32)
(show-edges "same_u32" unsigned 32)
(show-edges "same_u64" unsigned-48 48)
(show-edges "same_i64" long 64)
(show-edges "same_u64" void* 64)
(show-hot ((foreign-procedure "take_i8" (integer-8) double) -128)
          ((foreign-procedure "take_u16" (unsigned-16) double) 65535)
          ((foreign-procedure "take_i32" (int) double) 4294967295)
          ((foreign-procedure "take_u32" (unsigned) double) -1))

;; A result ignores the bits above its own.
(define-syntax show-patterns
  (syntax-rules () ((_ type ...) (show-hot ((foreign-procedure "pattern" () type)) ...))))
(show-patterns integer-8 unsigned-8 integer-16 unsigned-16 integer-32 unsigned-32)
(show-patterns integer-40 unsigned-56 integer-64 unsigned-64 fixnum boolean wchar)
(show-hot (char->integer ((foreign-procedure "pattern" () char))))

;; Results on both sides of the fixnums' edge, in one loop.
(define scatter (foreign-procedure "scatter" (unsigned-64) unsigned-64))
(define scatter-signed (foreign-procedure "scatter" (integer-64) integer-64))
(show (do ((n 0 (+ n 1)) (sum 0 (+ sum (scatter n) (scatter-signed n) (scatter (scatter n))))) ((= n 500) sum)))

(define boolean->int (foreign-procedure "same_i32" (boolean) int))
(define long->boolean (foreign-procedure "same_i64" (long) boolean))
(show-hot (boolean->int #f) (boolean->int 0) (long->boolean 0) (long->boolean 2) (long->boolean (expt 2 32)))
(define same-char (foreign-procedure "same_u8" (char) char))
(define same-wide (foreign-procedure "same_i32" (wchar_t) wchar_t))
(define same-fixnum (foreign-procedure "same_i64" (fixnum) fixnum))
(show-hot (same-char #\a) (same-char #\x100) (same-char 1) (char->integer (same-wide #\x1f600))
          (same-fixnum -7) (same-fixnum (expt 2 62)))

(define halve-float (foreign-procedure "halve_float" (float) float))
(define halve-double (foreign-procedure "halve_double" (double) double))
(show-hot (halve-float 0.1) (halve-float 1e300) (halve-double 0.1) (halve-double 1e300) (halve-double -0.0)
          (halve-double 1))
(define mixed (foreign-procedure "mixed" (int double integer-8 float long) double))
(define many
  (foreign-procedure "many"
                     (integer-8 double unsigned-16 float int double long double integer-8 float
                                int double long double short float integer-8 double int float)
                     double))
(show-hot (mixed 1 2.5 -3 4.5 5)
          (many -1 2.5 65535 4.5 -5 6.5 7 8.5 -9 10.5 11 12.5 13 14.5 -15 16.5 17 18.5 19 20.5))

;; C works on the bytevector itself, and compiled code reads it afresh after the call.
(define fill (foreign-procedure "fill" (u8* int int) void))
(define last-float (foreign-procedure "last_float" (long long long long long long long long u8*) float))
(show-hot (let ((bytes (make-bytevector 4 9)))
            (let ((before (bytevector-u8-ref bytes 0)))
              (fill bytes 3 1)
              (list before (bytevector-u8-ref bytes 0) (bytevector->u8-list bytes))))
          (begin (fill #f 0 0) 'nothing) (fill "text" 0 0) (fill (fxvector 1) 0 0))
(define floats (make-bytevector 8 0))
(bytevector-ieee-single-native-set! floats 4 1.5)
(show-hot (last-float 1 -1 2 -2 3 -3 0 1 floats) (last-float 0 0 0 0 0 0 0 0 #f))

;; Giving back the pointer shows both an encoding and a decoding.
(define-syntax recode
  (syntax-rules ()
    ((_ from to value)
     (let ((result ((foreign-procedure "same_u64" (from) to) value)))
       (cond ((string? result) (map char->integer (string->list result)))
             (else (and result (bytevector->u8-list result))))))))
(define text "a\x3bb;\x1f600;")
(show (recode string u8* text) (recode utf-16le u16* text) (recode utf-16be u16* text))
(show (recode utf-32be u32* text) (recode wstring utf-32le text) (recode utf-16be utf-16be text))
(show (recode string string "") (recode string string #f) (recode u8* utf-8 #vu8(255 97 0)))

(show ((foreign-procedure "use_stack" (long) long) 4000))
