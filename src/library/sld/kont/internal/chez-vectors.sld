;;; Chez Scheme's procedures on strings and on vectors of every sort, beyond those of R6RS.

(define-library (kont internal chez-vectors)
  (import (kont primitives) (kont syntax) (kont internal lists))
  (export char- string-set! string-fill! (rename %string-copy! string-copy!) substring-fill!
          vector-copy vector-set-fixnum! vector-cas! fxvector make-fxvector
          fxvector? fxvector-length fxvector-ref fxvector-set! fxvector->list list->fxvector
          fxvector-fill! fxvector-copy (rename f64vector flvector)
          (rename make-f64vector make-flvector) (rename f64vector? flvector?)
          (rename f64vector-length flvector-length) (rename f64vector-ref flvector-ref)
          (rename f64vector-set! flvector-set!) (rename f64vector->list flvector->list)
          (rename list->f64vector list->flvector) flvector-fill! flvector-copy
          (rename signed-bytevector bytevector) bytevector->s8-list
          s8-list->bytevector bytevector-u24-ref bytevector-u24-set! bytevector-s24-ref
          bytevector-s24-set! bytevector-u40-ref bytevector-u40-set! bytevector-s40-ref
          bytevector-s40-set! bytevector-u48-ref bytevector-u48-set! bytevector-s48-ref
          bytevector-s48-set! bytevector-u56-ref bytevector-u56-set! bytevector-s56-ref
          bytevector-s56-set!)
  (begin
    ;; The difference of the two code points.
    (define (char- a b) (- (char->integer a) (char->integer b)))

    ;; Stores `fill` in `string` from `start` up to `end`.
    (define (substring-fill! string start end fill) (string-fill! string fill start end))

    ;; `vector-set!` of a fixnum.
    (define (vector-set-fixnum! vector index fixnum)
      (unless (fixnum? fixnum) (%wrong-type 'vector-set-fixnum! "a fixnum" fixnum))
      (vector-set! vector index fixnum))

    ;; Stores `new` at `index` if the element there is `eq?` to `old`, and says whether it was.
    (define (vector-cas! vector index old new)
      (and (eq? (vector-ref vector index) old) (begin (vector-set! vector index new) #t)))

    ;; A new bytevector of the bytes, each from −128 to 255.
    (define (signed-bytevector . bytes)
      (let ((result (make-bytevector (length bytes))))
        (do ((rest bytes (cdr rest)) (at 0 (+ at 1))) ((null? rest) result)
          (let ((byte (car rest)))
            (unless (and (fixnum? byte) (<= -128 byte 255))
              (%wrong-type 'bytevector "an exact integer from -128 to 255" byte))
            (bytevector-u8-set! result at (fxand byte 255))))))

    ;; A list of the bytes of `bytevector`, each from −128 to 127.
    (define (bytevector->s8-list bytevector) (bytevector->sint-list bytevector 'big 1))

    ;; A new bytevector of the bytes in `list`, each from −128 to 127.
    (define (s8-list->bytevector list) (sint-list->bytevector list 'big 1))

    ;; `bytevector-uint-ref` of 3 bytes.
    (define (bytevector-u24-ref bytes index order) (bytevector-uint-ref bytes index order 3))

    ;; `bytevector-uint-set!` of 3 bytes.
    (define (bytevector-u24-set! bytes index n order) (bytevector-uint-set! bytes index n order 3))

    ;; `bytevector-sint-ref` of 3 bytes.
    (define (bytevector-s24-ref bytes index order) (bytevector-sint-ref bytes index order 3))

    ;; `bytevector-sint-set!` of 3 bytes.
    (define (bytevector-s24-set! bytes index n order) (bytevector-sint-set! bytes index n order 3))

    ;; `bytevector-uint-ref` of 5 bytes.
    (define (bytevector-u40-ref bytes index order) (bytevector-uint-ref bytes index order 5))

    ;; `bytevector-uint-set!` of 5 bytes.
    (define (bytevector-u40-set! bytes index n order) (bytevector-uint-set! bytes index n order 5))

    ;; `bytevector-sint-ref` of 5 bytes.
    (define (bytevector-s40-ref bytes index order) (bytevector-sint-ref bytes index order 5))

    ;; `bytevector-sint-set!` of 5 bytes.
    (define (bytevector-s40-set! bytes index n order) (bytevector-sint-set! bytes index n order 5))

    ;; `bytevector-uint-ref` of 6 bytes.
    (define (bytevector-u48-ref bytes index order) (bytevector-uint-ref bytes index order 6))

    ;; `bytevector-uint-set!` of 6 bytes.
    (define (bytevector-u48-set! bytes index n order) (bytevector-uint-set! bytes index n order 6))

    ;; `bytevector-sint-ref` of 6 bytes.
    (define (bytevector-s48-ref bytes index order) (bytevector-sint-ref bytes index order 6))

    ;; `bytevector-sint-set!` of 6 bytes.
    (define (bytevector-s48-set! bytes index n order) (bytevector-sint-set! bytes index n order 6))

    ;; `bytevector-uint-ref` of 7 bytes.
    (define (bytevector-u56-ref bytes index order) (bytevector-uint-ref bytes index order 7))

    ;; `bytevector-uint-set!` of 7 bytes.
    (define (bytevector-u56-set! bytes index n order) (bytevector-uint-set! bytes index n order 7))

    ;; `bytevector-sint-ref` of 7 bytes.
    (define (bytevector-s56-ref bytes index order) (bytevector-sint-ref bytes index order 7))

    ;; `bytevector-sint-set!` of 7 bytes.
    (define (bytevector-s56-set! bytes index n order) (bytevector-sint-set! bytes index n order 7))))
