;;; The vector procedures of R7RS that call a procedure, and the drafts that they fill.
;;;
;;; A draft is a private vector that is filled from left to right while the program's procedures
;;; run. Invariant: each of its elements is written once. A continuation that is entered again
;;; finds its element taken, and goes on in a fork of the draft. The program gets only a copy.

(define-library (kont internal vectors)
  (import (kont primitives) (kont syntax) (kont internal lists))
  (export vector-map vector-for-each length-of with-range blank draft-set)
  (begin
    ;; The length of `vector`, or an error in the name of `who`.
    (define-syntax length-of
      (syntax-rules ()
        ((_ who vector)
         (if (vector? vector) (vector-length vector) (%wrong-type who "a vector" vector)))))

    ;; Binds `start` and `end` to the part of `vector` that the list `bounds` selects.
    (define-syntax with-range
      (syntax-rules ()
        ((_ who vector bounds (start end) body ...)
         (let* ((range (%vector-range who vector bounds)) (start (car range)) (end (cdr range)))
           body ...))))

    ;; What a draft holds where it has not been written. No program can get hold of it.
    (define blank (%unique "blank"))

    ;; The draft to go on with, which has the value of `expression` at index `at`.
    (define-syntax draft-set
      (syntax-rules ()
        ((_ draft at expression)
         (let* ((value expression)
                (mine (if (eq? (vector-ref draft at) blank) draft (fork draft at))))
           (vector-set! mine at value)
           mine))))

    (define (fork draft count)
      (let ((copy (make-vector (vector-length draft) blank)))
        (vector-copy! copy 0 draft 0 count)
        copy))

    (define-syntax tabulate
      (syntax-rules ()
        ((_ (at length) element)
         (let ((count length))
           (let loop ((at 0) (draft (make-vector count blank)))
             (if (< at count)
                 (loop (+ at 1) (draft-set draft at element))
                 (vector-copy draft)))))))

    ;; A new vector of the results of `procedure` on the elements at each index, from left to right,
    ;; as long as the shortest vector.
    (define vector-map
      (case-lambda
        ((procedure vector)
         (expect-procedure 'vector-map procedure)
         (tabulate (at (length-of 'vector-map vector))
           (procedure (vector-ref vector at))))
        ((procedure vector1 vector2)
         (expect-procedure 'vector-map procedure)
         (tabulate (at (min (length-of 'vector-map vector1) (length-of 'vector-map vector2)))
           (procedure (vector-ref vector1 at) (vector-ref vector2 at))))
        ((procedure vector . vectors)
         (expect-procedure 'vector-map procedure)
         (let ((vectors (cons vector vectors)))
           (tabulate (at (%shortest-vector 'vector-map vectors))
             (apply procedure (%vector-refs vectors at)))))))
    (declare vector-map returns)

    ;; Calls `procedure` on the elements at each index, from left to right, until the shortest
    ;; vector ends.
    (define vector-for-each
      (case-lambda
        ((procedure vector)
         (expect-procedure 'vector-for-each procedure)
         (let ((count (length-of 'vector-for-each vector)))
           (do ((at 0 (+ at 1))) ((>= at count))
             (procedure (vector-ref vector at)))))
        ((procedure vector1 vector2)
         (expect-procedure 'vector-for-each procedure)
         (let ((count (min (length-of 'vector-for-each vector1)
                           (length-of 'vector-for-each vector2))))
           (do ((at 0 (+ at 1))) ((>= at count))
             (procedure (vector-ref vector1 at) (vector-ref vector2 at)))))
        ((procedure vector . vectors)
         (expect-procedure 'vector-for-each procedure)
         (let* ((vectors (cons vector vectors)) (count (%shortest-vector 'vector-for-each vectors)))
           (do ((at 0 (+ at 1))) ((>= at count))
             (apply procedure (%vector-refs vectors at)))))))
    (declare vector-for-each returns)))
