;;; Guile's bit vectors. Bit `i` is bit `i mod 8` of byte `i div 8`.
;;;
;;; Invariant: the bits of the last byte that lie past the end are clear.

(define-library (kont internal bit-vectors)
  (import (scheme base) (scheme case-lambda) (kont internal expect)
          (only (kont primitives) %error %bit-vector-type %make-record %record? %record-ref)
          (only (srfi 151)
                arithmetic-shift bit-count bitwise-and bitwise-ior bitwise-not bitwise-xor))
  (export make-bitvector bitvector list->bitvector bitvector->list bitvector-copy
          bitvector? bitvector-length bitvector-bit-set? bitvector-bit-clear?
          (rename bitvector-bit-set? bitvector-ref) bitvector-set! bitvector-fill!
          bitvector-set-bit! bitvector-clear-bit! bitvector-set-bits! bitvector-clear-bits!
          bitvector-set-all-bits! bitvector-clear-all-bits! bitvector-flip-all-bits!
          (rename bitvector-flip-all-bits! bit-invert!)
          bitvector-count bitvector-count-bits bitvector-position bit-position)
  (begin
    ;; The runtime makes the type, since the reader needs it too.
    (define type (%bit-vector-type))

    (define (size bits) (%record-ref bits type 0))
    (define (bytes bits) (%record-ref bits type 1))

    ;; Whether `object` is a bit vector.
    (define (bitvector? object) (%record? object type))

    (define-syntax expect-bits
      (syntax-rules () ((_ who bits ...) (expect who bitvector? "a bit vector" bits ...))))

    ;; Binds `at` to the index of a bit's byte, and `mask` to the bit within that.
    (define-syntax with-bit
      (syntax-rules ()
        ((_ who bits index (at mask) body)
         (begin (expect-bits who bits)
                (check-index who index 0 (- (size bits) 1))
                (let ((at (arithmetic-shift index -3))
                      (mask (bytevector-u8-ref #u8(1 2 4 8 16 32 64 128) (bitwise-and index 7))))
                  body)))))

    (define-syntax update-byte!
      (syntax-rules ()
        ((_ bits at (byte) new)
         (let ((byte (bytevector-u8-ref (bytes bits) at))) (bytevector-u8-set! (bytes bits) at new)))))

    (define-syntax for-each-byte
      (syntax-rules ()
        ((_ (at bits) body)
         (do ((at 0 (+ at 1))) ((= at (bytevector-length (bytes bits)))) body))))

    (define (clear-past-end! bits)
      (let ((used (bitwise-and (size bits) 7)))
        (unless (= used 0)
          (update-byte! bits (arithmetic-shift (size bits) -3) (byte)
            (bitwise-and byte (- (arithmetic-shift 1 used) 1))))))

    ;;; Making bit vectors

    ;; A new vector of `count` bits, which are set if `fill` is true.
    (define make-bitvector
      (case-lambda
        ((count) (make-bitvector count #f))
        ((count fill)
         (expect-count 'make-bitvector count)
         (let ((bits (%make-record type count
                                   (make-bytevector (quotient (+ count 7) 8) (if fill 255 0)))))
           (clear-past-end! bits)
           bits))))

    ;; A new bit vector with a bit for each element of `list`, which is set unless that is `#f`.
    (define (list->bitvector list)
      (let ((bits (make-bitvector (expect-list 'list->bitvector list))))
        (do ((rest list (cdr rest)) (index 0 (+ index 1))) ((null? rest) bits)
          (when (car rest) (bitvector-set-bit! bits index)))))

    ;; `list->bitvector` of the arguments.
    (define (bitvector . truths) (list->bitvector truths))

    ;; A list of a boolean for each bit.
    (define (bitvector->list bits)
      (expect-bits 'bitvector->list bits)
      (do ((index (- (size bits) 1) (- index 1))
           (list '() (cons (bitvector-bit-set? bits index) list)))
          ((< index 0) list)))

    ;; A new vector of the bits from `start` up to `end`.
    (define bitvector-copy
      (case-lambda
        ((bits)
         (expect-bits 'bitvector-copy bits)
         (%make-record type (size bits) (bytevector-copy (bytes bits))))
        ((bits start) (expect-bits 'bitvector-copy bits) (bitvector-copy bits start (size bits)))
        ((bits start end)
         (expect-bits 'bitvector-copy bits)
         (check-range 'bitvector-copy start end (size bits))
         (do ((copy (make-bitvector (- end start))) (index start (+ index 1))) ((= index end) copy)
           (when (bitvector-bit-set? bits index) (bitvector-set-bit! copy (- index start)))))))

    ;;; Single bits

    ;; The number of bits.
    (define (bitvector-length bits) (expect-bits 'bitvector-length bits) (size bits))

    ;; Whether the bit at `index` is set.
    (define (bitvector-bit-set? bits index)
      (with-bit 'bitvector-bit-set? bits index (at mask)
        (> (bitwise-and (bytevector-u8-ref (bytes bits) at) mask) 0)))

    ;; Whether the bit at `index` is clear.
    (define (bitvector-bit-clear? bits index)
      (with-bit 'bitvector-bit-clear? bits index (at mask)
        (= (bitwise-and (bytevector-u8-ref (bytes bits) at) mask) 0)))

    ;; Sets the bit at `index`.
    (define (bitvector-set-bit! bits index)
      (with-bit 'bitvector-set-bit! bits index (at mask)
        (update-byte! bits at (byte) (bitwise-ior byte mask))))

    ;; Clears the bit at `index`.
    (define (bitvector-clear-bit! bits index)
      (with-bit 'bitvector-clear-bit! bits index (at mask)
        (update-byte! bits at (byte) (bitwise-and byte (- 255 mask)))))

    ;; Sets the bit at `index` if `truth` is true, and otherwise clears it.
    (define (bitvector-set! bits index truth)
      (with-bit 'bitvector-set! bits index (at mask)
        (update-byte! bits at (byte)
          (if truth (bitwise-ior byte mask) (bitwise-and byte (- 255 mask))))))

    ;;; All bits

    (define (fill! who bits byte)
      (expect-bits who bits)
      (for-each-byte (at bits) (bytevector-u8-set! (bytes bits) at byte))
      (clear-past-end! bits))

    ;; Sets every bit.
    (define (bitvector-set-all-bits! bits) (fill! 'bitvector-set-all-bits! bits 255))

    ;; Clears every bit.
    (define (bitvector-clear-all-bits! bits) (fill! 'bitvector-clear-all-bits! bits 0))

    ;; Sets every bit if `truth` is true, and otherwise clears it.
    (define (bitvector-fill! bits truth) (fill! 'bitvector-fill! bits (if truth 255 0)))

    ;; Sets each bit that is clear, and clears the others.
    (define (bitvector-flip-all-bits! bits)
      (expect-bits 'bitvector-flip-all-bits! bits)
      (for-each-byte (at bits) (update-byte! bits at (byte) (bitwise-xor byte 255)))
      (clear-past-end! bits))

    (define (check-selection who bits selection)
      (expect-bits who bits selection)
      (when (> (size selection) (size bits))
        (%error who 'out-of-range "the selection is longer than the bit vector:" selection)))

    ;; Sets the bits that are set in `selection`.
    (define (bitvector-set-bits! bits selection)
      (check-selection 'bitvector-set-bits! bits selection)
      (for-each-byte (at selection)
        (update-byte! bits at (byte) (bitwise-ior byte (bytevector-u8-ref (bytes selection) at)))))

    ;; Clears the bits that are set in `selection`.
    (define (bitvector-clear-bits! bits selection)
      (check-selection 'bitvector-clear-bits! bits selection)
      (for-each-byte (at selection)
        (update-byte! bits at (byte)
          (bitwise-and byte (bitwise-not (bytevector-u8-ref (bytes selection) at))))))

    ;; How many of the bits that are set in `selection` are set in `bits` too.
    (define (bitvector-count-bits bits selection)
      (check-selection 'bitvector-count-bits bits selection)
      (do ((at 0 (+ at 1))
           (count 0 (+ count (bit-count (bitwise-and (bytevector-u8-ref (bytes bits) at)
                                                     (bytevector-u8-ref (bytes selection) at))))))
          ((= at (bytevector-length (bytes selection))) count)))

    ;; How many bits are set.
    (define (bitvector-count bits)
      (expect-bits 'bitvector-count bits)
      (bitvector-count-bits bits bits))

    (define (search who bits truth start)
      (expect-bits who bits)
      (check-index who start 0 (size bits))
      (let loop ((index start))
        (cond ((>= index (size bits)) #f)
              ((= (bytevector-u8-ref (bytes bits) (arithmetic-shift index -3)) (if truth 0 255))
               (loop (+ (bitwise-ior index 7) 1)))
              ((eq? (bitvector-bit-clear? bits index) (not truth)) index)
              (else (loop (+ index 1))))))

    ;; The index of the first bit from `start` on that is `truth`, or `#f`.
    (define bitvector-position
      (case-lambda
        ((bits truth) (search 'bitvector-position bits truth 0))
        ((bits truth start) (search 'bitvector-position bits truth start))))

    ;; `bitvector-position`, with the truth first.
    (define (bit-position truth bits start) (search 'bit-position bits truth start))))
