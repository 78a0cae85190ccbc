;;; SRFI 160's vectors of inexact complex numbers. Each is a vector of floats, in which a real part
;;; is followed by its imaginary part.
;;;
;;; @ stands for: c64 c128

(define-library (kont internal @vector)
  (import (kont syntax) (kont primitives) (kont internal expect))
  (export make-@vector @vector @vector? @vector-length @vector-ref @vector-set!
          @vector->list list->@vector)
  (begin
    ;; Whether `object` is a vector of this type.
    (define-record-type <@vector>
      (wrap parts length)
      @vector?
      (parts parts-of)
      (length length-of))

    (define is-single? (eq? '@ 'c64))

    (define (part parts at) (if is-single? (f32vector-ref parts at) (f64vector-ref parts at)))

    (define (set-part! parts at x)
      (if is-single? (f32vector-set! parts at (inexact x)) (f64vector-set! parts at (inexact x))))

    (define (store! who vector at number)
      (expect who number? "a number" number)
      (set-part! (parts-of vector) (* 2 at) (real-part number))
      (set-part! (parts-of vector) (+ (* 2 at) 1) (imag-part number)))

    (define (size who vector)
      (expect who @vector? "a @vector" vector)
      (length-of vector))

    ;; A new vector of `count` elements, each of them `fill`, or zero.
    (define make-@vector
      (case-lambda
        ((count)
         (check-index 'make-@vector count 0 #xfffffff)
         (wrap ((if is-single? make-f32vector make-f64vector) (* 2 count)) count))
        ((count fill)
         (do ((vector (make-@vector count)) (at 0 (+ at 1))) ((= at count) vector)
           (store! 'make-@vector vector at fill)))))

    (define (from-list who list)
      (do ((vector (make-@vector (%list-length who list))) (rest list (cdr rest)) (at 0 (+ at 1)))
          ((null? rest) vector)
        (store! who vector at (car rest))))

    ;; A new vector of the numbers.
    (define (@vector . numbers) (from-list '@vector numbers))

    ;; A new vector of the numbers in `list`.
    (define (list->@vector list) (from-list 'list->@vector list))

    ;; The number of elements of `vector`.
    (define (@vector-length vector) (size '@vector-length vector))

    ;; The element of `vector` at `index`, counting from 0.
    (define (@vector-ref vector index)
      (let ((at (* 2 (check-index '@vector-ref index 0 (- (size '@vector-ref vector) 1)))))
        (make-rectangular (part (parts-of vector) at) (part (parts-of vector) (+ at 1)))))

    ;; Stores `number` as the element of `vector` at `index`.
    (define (@vector-set! vector index number)
      (check-index '@vector-set! index 0 (- (size '@vector-set! vector) 1))
      (store! '@vector-set! vector index number))

    ;; A new list of the elements of `vector` from `start` up to `end`.
    (define @vector->list
      (case-lambda
        ((vector) (@vector->list vector 0))
        ((vector start) (@vector->list vector start (size '@vector->list vector)))
        ((vector start end)
         (check-range '@vector->list start end (size '@vector->list vector))
         (do ((at (- end 1) (- at 1)) (list '() (cons (@vector-ref vector at) list)))
             ((< at start) list)))))))
