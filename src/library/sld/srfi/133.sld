;;; SRFI 133: vectors.
;;;
;;; Invariant: a new vector is filled as a draft (see `(kont internal vectors)`), so a continuation
;;; may be entered twice. With several vectors, a walk covers the indices of the shortest.

(define-library (srfi 133)
  (import (scheme base) (kont primitives) (kont internal lists) (kont internal vectors)
          (kont internal vector-walks))
  (export make-vector vector vector-unfold vector-unfold-right vector-copy vector-reverse-copy
          vector-append vector-concatenate vector-append-subvectors
          vector? vector-empty? vector= vector-ref vector-length
          vector-fold vector-fold-right vector-map vector-map! vector-for-each vector-count
          vector-cumulate vector-index vector-index-right vector-skip vector-skip-right
          vector-binary-search vector-any vector-every vector-partition
          vector-set! vector-swap! vector-fill! vector-reverse! vector-copy! vector-reverse-copy!
          vector-unfold! vector-unfold-right!
          vector->list reverse-vector->list list->vector reverse-list->vector
          vector->string string->vector)
  (begin
    ;; Calls `procedure` for `count` indices from `first` on, `step` apart, and passes each element
    ;; to `store` with the state so far. Gives the last state.
    (define (generate procedure first step count seeds store state)
      (define-syntax loop-with
        (syntax-rules ()
          ((_ (at (seed initial)) call formals element)
           (let loop ((at first) (done 0) (state state) (seed initial))
             (if (< done count)
                 (let-values ((formals call))
                   (loop (+ at step) (+ done 1) (store state done at element) seed))
                 state)))))
      (cond ((null? seeds) (loop-with (at (none #f)) (procedure at) (element) element))
            ((null? (cdr seeds))
             (loop-with (at (seed (car seeds))) (procedure at seed) (element seed) element))
            (else
             (loop-with (at (seeds seeds)) (apply procedure at seeds) (element . seeds) element))))

    (define (unfold-draft who procedure length from-right? seeds)
      (expect-procedure who procedure)
      (let ((draft (%make-vector who length blank)))
        (generate procedure (if from-right? (- length 1) 0) (if from-right? -1 1) length seeds
                  (lambda (draft done at element) (draft-set draft done element))
                  draft)))

    (define (unfold-into! who procedure vector start end from-right? seeds)
      (expect-procedure who procedure)
      (%vector-range who vector (list start end))
      (generate procedure (if from-right? (- end 1) start) (if from-right? -1 1) (- end start) seeds
                (lambda (nothing done at element) (vector-set! vector at element) nothing)
                (if #f #f)))

    ;; A new vector of `length` elements. `procedure` gets each index and the seeds, and returns the
    ;; element and the next seeds.
    (define (vector-unfold procedure length . seeds)
      (vector-copy (unfold-draft 'vector-unfold procedure length #f seeds)))

    ;; As `vector-unfold`, but from the last index to the first.
    (define (vector-unfold-right procedure length . seeds)
      (vector-reverse-copy (unfold-draft 'vector-unfold-right procedure length #t seeds)))

    ;; As `vector-unfold`, but it stores the elements in `vector`, from `start` up to `end`.
    (define (vector-unfold! procedure vector start end . seeds)
      (unfold-into! 'vector-unfold! procedure vector start end #f seeds))

    ;; As `vector-unfold!`, but from the last index to the first.
    (define (vector-unfold-right! procedure vector start end . seeds)
      (unfold-into! 'vector-unfold-right! procedure vector start end #t seeds))

    ;; Whether each vector is as long as the next, with elements that are `same?`.
    (define (vector= same? . vectors)
      (define (alike? a b)
        (and (= (vector-length a) (vector-length b))
             (let loop ((at 0))
               (or (= at (vector-length a))
                   (and (same? (vector-ref a at) (vector-ref b at)) (loop (+ at 1)))))))
      (expect-procedure 'vector= same?)
      (%shortest-vector 'vector= vectors)
      (let loop ((vectors vectors))
        (or (null? vectors)
            (null? (cdr vectors))
            (and (alike? (car vectors) (cadr vectors)) (loop (cdr vectors))))))

    ;; `(vector-map! procedure vector vectors …)`: as `vector-map`, but it stores the results in
    ;; `vector` itself.
    (define vector-map!
      (over-vectors 'vector-map! (procedure vector) (count call)
        (do ((at 0 (+ at 1))) ((>= at count))
          (vector-set! vector at (call at)))))

    ;; A new vector of each result that `vector-fold` would pass on.
    (define (vector-cumulate procedure seed vector)
      (expect-procedure 'vector-cumulate procedure)
      (let ((count (length-of 'vector-cumulate vector)))
        (let loop ((at 0) (result seed) (draft (make-vector count blank)))
          (if (< at count)
              (let ((result (procedure result (vector-ref vector at))))
                (loop (+ at 1) result (draft-set draft at result)))
              (vector-copy draft)))))

    ;; The index of an element of the sorted `vector` for which `(compare element object)` is zero,
    ;; or `#f`. That number is negative for an element that is too small.
    (define (vector-binary-search vector object compare)
      (expect-procedure 'vector-binary-search compare)
      (let loop ((start 0) (end (length-of 'vector-binary-search vector)))
        (and (< start end)
             (let* ((middle (quotient (+ start end) 2))
                    (order (compare (vector-ref vector middle) object)))
               (cond ((not (or (exact-integer? order) (real? order)))
                      (%wrong-type 'vector-binary-search "a real number from the comparison" order))
                     ((negative? order) (loop (+ middle 1) end))
                     ((positive? order) (loop start middle))
                     (else middle))))))

    ;; Two values: a new vector with the elements that satisfy `test` in front of the others, each
    ;; in their order, and the number of the former.
    (define (vector-partition test vector)
      (expect-procedure 'vector-partition test)
      (let ((count (length-of 'vector-partition vector)))
        (let loop ((at 0) (in '()) (out '()))
          (if (< at count)
              (let ((element (vector-ref vector at)))
                (if (test element)
                    (loop (+ at 1) (cons element in) out)
                    (loop (+ at 1) in (cons element out))))
              (values (reverse-list->vector (append out in)) (length in))))))))
