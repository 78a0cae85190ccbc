;;; SRFI 43: the forerunner of SRFI 133. It differs in that a walk also passes the index.

(define-library (srfi 43)
  (import (except (scheme base) vector-copy vector-map vector-for-each)
          (rename (only (scheme base) vector-copy) (vector-copy copy-part)) (scheme case-lambda)
          (except (srfi 133) vector-copy vector-map vector-for-each vector-map! vector-fold
                  vector-fold-right vector-count)
          (only (kont primitives) %make-vector) (kont internal expect)
          (only (kont internal vectors) blank draft-set length-of)
          (only (kont internal vector-walks) over-vectors))
  (export make-vector vector vector-unfold vector-unfold-right vector-copy vector-reverse-copy
          vector-append vector-concatenate vector? vector-empty? vector= vector-ref vector-length
          vector-fold vector-fold-right vector-map vector-map! vector-for-each vector-count
          vector-index vector-index-right vector-skip vector-skip-right vector-binary-search
          vector-any vector-every vector-set! vector-swap! vector-fill! vector-reverse!
          vector-copy! vector-reverse-copy!
          vector->list reverse-vector->list list->vector reverse-list->vector)
  (begin
    ;; A new vector of the elements from `start` up to `end`. Past the last one it holds `fill`.
    (define vector-copy
      (case-lambda
        ((vector) (copy-part vector))
        ((vector start) (copy-part vector start))
        ((vector start end) (vector-copy vector start end 0))
        ((vector start end fill)
         (let ((length (length-of 'vector-copy vector)))
           (if (and (exact-integer? end) (> end length))
               (let ((copy (%make-vector 'vector-copy
                                         (- end (check-index 'vector-copy start 0 length)) fill)))
                 (vector-copy! copy 0 vector start)
                 copy)
               (copy-part vector start end))))))

    ;; `(vector-fold procedure seed vector vectors …)`: calls `procedure` on each index, the result
    ;; so far, at first `seed`, and the elements there.
    (define vector-fold
      (over-vectors 'vector-fold (procedure seed vector) (count call)
        (do ((at 0 (+ at 1)) (result seed (call at at result))) ((>= at count) result))))

    ;; `(vector-fold-right procedure seed vector vectors …)`: as `vector-fold`, but from the last
    ;; index to the first.
    (define vector-fold-right
      (over-vectors 'vector-fold-right (procedure seed vector) (count call)
        (do ((at (- count 1) (- at 1)) (result seed (call at at result))) ((< at 0) result))))

    ;; `(vector-map procedure vector vectors …)`: a new vector of the results of `procedure` on each
    ;; index and the elements there.
    (define vector-map
      (over-vectors 'vector-map (procedure vector) (count call)
        (do ((at 0 (+ at 1)) (draft (make-vector count blank) (draft-set draft at (call at at))))
            ((>= at count) (copy-part draft)))))
    (declare vector-map returns)

    ;; `(vector-map! procedure vector vectors …)`: as `vector-map`, but it stores the results in
    ;; `vector` itself.
    (define vector-map!
      (over-vectors 'vector-map! (procedure vector) (count call)
        (do ((at 0 (+ at 1))) ((>= at count)) (vector-set! vector at (call at at)))))

    ;; `(vector-for-each procedure vector vectors …)`: calls `procedure` on each index and the
    ;; elements there.
    (define vector-for-each
      (over-vectors 'vector-for-each (procedure vector) (count call)
        (do ((at 0 (+ at 1))) ((>= at count)) (call at at))))
    (declare vector-for-each returns)

    ;; `(vector-count test vector vectors …)`: the number of indices that satisfy `test` together
    ;; with the elements there.
    (define vector-count
      (over-vectors 'vector-count (test vector) (count call)
        (do ((at 0 (+ at 1)) (total 0 (if (call at at) (+ total 1) total)))
            ((>= at count) total))))))
