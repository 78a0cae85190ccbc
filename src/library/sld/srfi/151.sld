;;; Exact integers as strings of bits, in two's complement. Bit 0 is the lowest.
(define-library (srfi 151)
  (import (kont syntax) (kont primitives) (only (kont internal lists) expect-procedure))
  (export bitwise-not bitwise-and bitwise-ior bitwise-xor bitwise-eqv bitwise-nand bitwise-nor
          bitwise-andc1 bitwise-andc2 bitwise-orc1 bitwise-orc2 bitwise-if arithmetic-shift
          bit-count integer-length first-set-bit bit-set? copy-bit bit-swap any-bit-set?
          every-bit-set? bit-field bit-field-any? bit-field-every? bit-field-clear bit-field-set
          bit-field-replace bit-field-replace-same bit-field-rotate bit-field-reverse bits->list
          bits->vector list->bits vector->bits bits bitwise-fold bitwise-for-each bitwise-unfold
          make-bitwise-generator)
  (begin
    (define (check-integer who i)
      (unless (exact-integer? i) (%wrong-type who "an exact integer" i)))

    (define (fold-bits who combine seed i)
      (check-integer who i)
      (let ((end (integer-length i)))
        (let loop ((index 0) (result seed))
          (if (= index end)
              result
              (loop (+ index 1) (combine (bit-set? index i) result))))))

    ;; Folds `(combine bit result)` over the bits of `i`, as booleans, from the lowest.
    (define (bitwise-fold combine seed i)
      (expect-procedure 'bitwise-fold combine)
      (fold-bits 'bitwise-fold combine seed i))

    ;; Calls `procedure` on each bit of `i`, as a boolean, from the lowest.
    (define (bitwise-for-each procedure i)
      (expect-procedure 'bitwise-for-each procedure)
      (fold-bits 'bitwise-for-each (lambda (bit result) (procedure bit) result) (if #f #f) i))

    ;; The integer whose bits, from the lowest, are the truth of `mapper` on `seed` and on each of
    ;; its successors, until `stop?` holds.
    (define (bitwise-unfold stop? mapper successor seed)
      (expect-procedure 'bitwise-unfold stop? mapper successor)
      (let loop ((state seed) (bits '()))
        (if (stop? state)
            (list->bits (reverse bits))
            (let ((bit (if (mapper state) #t #f)))
              (loop (successor state) (cons bit bits))))))

    ;; A procedure that returns the next bit of `i`, as a boolean, at each call, without end.
    (define (make-bitwise-generator i)
      (check-integer 'make-bitwise-generator i)
      (let ((index -1))
        (lambda ()
          (set! index (+ index 1))
          (bit-set? index i))))))
