;;; The walks that SRFI 133 gives to vectors, and SRFI 160 to each type of numeric vector. With
;;; several vectors, a walk covers the indices of the shortest.
;;;
;;; @ stands for: vector u8vector s8vector u16vector s16vector u32vector s32vector u64vector s64vector f32vector f64vector c64vector c128vector

(define-library (kont internal @-walks)
  (import (kont syntax) (kont primitives) (kont internal lists)
          (kont internal c64vector) (kont internal c128vector))
  (export @-fold @-fold-right @-count @-index @-index-right
          @-skip @-skip-right @-any @-every over-vectors)
  (begin
    (define (size who vector)
      (if (@? vector) (@-length vector) (%wrong-type who "a @" vector)))

    (define (shortest who vectors) (apply min (map (lambda (each) (size who each)) vectors)))

    (define (elements-at vectors at)
      (if (null? vectors) '() (cons (@-ref (car vectors) at) (elements-at (cdr vectors) at))))

    ;; Makes a procedure of the parameters and one or more vectors. In `body`, `count` is the length
    ;; of the shortest, and `(call at argument ...)` calls `procedure` on the arguments and then the
    ;; elements at `at`. With one or two vectors, that needs no list and no `apply`.
    (define-syntax over-vectors
      (syntax-rules ()
        ((_ who (procedure parameter ... first) (count call) body)
         (case-lambda
           ((procedure parameter ... first)
            (walk who procedure (count (size who first))
                  (call at (procedure) (@-ref first at)) body))
           ((procedure parameter ... first second)
            (walk who procedure (count (min (size who first) (size who second)))
                  (call at (procedure) (@-ref first at) (@-ref second at)) body))
           ((procedure parameter ... first . more)
            (let ((vectors (cons first more)))
              (walk who procedure (count (shortest who vectors))
                    (call at (apply procedure) (elements-at vectors at)) body)))))))

    (define-syntax walk
      (syntax-rules ()
        ((_ who procedure (count length) (call at (operator ...) element ...) body)
         (let ((count (begin (expect-procedure who procedure) length)))
           (let-syntax ((call (syntax-rules ()
                                ((_ at argument (... ...))
                                 (operator ... argument (... ...) element ...)))))
             body)))))

    ;; `(@-fold procedure seed vector vectors …)`: calls `procedure` on the result so far, at
    ;; first `seed`, and the elements at each index.
    (define @-fold
      (over-vectors '@-fold (procedure seed vector) (count call)
        (do ((at 0 (+ at 1)) (result seed (call at result))) ((>= at count) result))))

    ;; `(@-fold-right procedure seed vector vectors …)`: as `@-fold`, but from the last
    ;; index to the first.
    (define @-fold-right
      (over-vectors '@-fold-right (procedure seed vector) (count call)
        (do ((at (- count 1) (- at 1)) (result seed (call at result))) ((< at 0) result))))

    ;; `(@-count test vector vectors …)`: the number of indices at which the elements satisfy
    ;; `test`.
    (define @-count
      (over-vectors '@-count (test vector) (count call)
        (do ((at 0 (+ at 1)) (total 0 (if (call at) (+ total 1) total))) ((>= at count) total))))

    ;; `(@-index test vector vectors …)`: the first index at which the elements satisfy `test`,
    ;; or `#f`.
    (define @-index
      (over-vectors '@-index (test vector) (count call)
        (let loop ((at 0)) (and (< at count) (if (call at) at (loop (+ at 1)))))))

    ;; `(@-index-right test vector vectors …)`: the last index at which the elements satisfy
    ;; `test`, or `#f`.
    (define @-index-right
      (over-vectors '@-index-right (test vector) (count call)
        (let loop ((at (- count 1))) (and (>= at 0) (if (call at) at (loop (- at 1)))))))

    ;; `(@-skip test vector vectors …)`: the first index at which the elements fail `test`, or
    ;; `#f`.
    (define @-skip
      (over-vectors '@-skip (test vector) (count call)
        (let loop ((at 0)) (and (< at count) (if (call at) (loop (+ at 1)) at)))))

    ;; `(@-skip-right test vector vectors …)`: the last index at which the elements fail
    ;; `test`, or `#f`.
    (define @-skip-right
      (over-vectors '@-skip-right (test vector) (count call)
        (let loop ((at (- count 1))) (and (>= at 0) (if (call at) (loop (- at 1)) at)))))

    ;; `(@-any test vector vectors …)`: the first true result of `test` on the elements at one
    ;; index, or `#f`.
    (define @-any
      (over-vectors '@-any (test vector) (count call)
        (and (> count 0)
             (let loop ((at 0))
               (if (< (+ at 1) count) (or (call at) (loop (+ at 1))) (call at))))))

    ;; `(@-every test vector vectors …)`: `#f` if the elements at some index fail `test`, and
    ;; otherwise its last result, or `#t`.
    (define @-every
      (over-vectors '@-every (test vector) (count call)
        (or (= count 0)
            (let loop ((at 0))
              (if (< (+ at 1) count) (and (call at) (loop (+ at 1))) (call at))))))))
