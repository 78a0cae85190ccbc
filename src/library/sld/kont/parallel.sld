;;; Forms that use every processor, and mean exactly what their sequential forms mean. A task that
;;; has an effect is run in order instead.

(define-library (kont parallel)
  (import (kont primitives) (kont syntax) (kont internal tasks)
          (only (kont internal expect) expect expect-count)
          (only (kont internal lists) expect-procedure)
          (only (kont internal vectors) length-of)
          (only (kont internal random-state) with-random-stream))
  (export par-map par-for-each par-vector-map par-tabulate par-reduce parallel with-random-stream
          worker-count)
  (begin
    ;; `map`, on every processor.
    (define par-map
      (case-lambda
        ((procedure list) (map-list 'par-map any-number procedure list))
        ((procedure list . lists) (map-lists 'par-map any-number procedure (cons list lists)))))

    ;; `for-each`, on every processor.
    (define par-for-each
      (case-lambda
        ((procedure list) (for-each-list 'par-for-each any-number procedure list))
        ((procedure list . lists)
         (for-each-lists 'par-for-each any-number procedure (cons list lists)))))

    ;; `vector-map`, on every processor.
    (define par-vector-map
      (case-lambda
        ((procedure vector)
         (expect-procedure 'par-vector-map procedure)
         (tabulate-tasks procedure (length-of 'par-vector-map vector)
                         (lambda (at) (procedure (vector-ref vector at)))))
        ((procedure vector . vectors)
         (expect-procedure 'par-vector-map procedure)
         (let ((vectors (cons vector vectors)))
           (tabulate-tasks procedure (%shortest-vector 'par-vector-map vectors)
                           (lambda (at) (apply procedure (%vector-refs vectors at))))))))

    ;; A new vector of `(procedure index)` for each index from 0 to below `count`.
    (define (par-tabulate count procedure)
      (expect-count 'par-tabulate count)
      (expect-procedure 'par-tabulate procedure)
      (tabulate-tasks procedure count procedure))

    ;; The most groups in one pass of `par-reduce`.
    (define most-groups 256)

    ;; Combines the `operands`, a list or a vector, by `(combine left right)`, or gives `empty` if
    ;; there are none. They keep their order, and how they are grouped depends only on their count.
    (define (par-reduce combine empty operands)
      (expect-procedure 'par-reduce combine)
      (expect 'par-reduce (lambda (object) (or (vector? object) (list? object))) "a list or a vector"
              operands)
      (let pass ((operands (if (vector? operands) operands (list->vector operands))))
        (let* ((count (vector-length operands)) (size (max 2 (parts count most-groups))))
          (define (combine-group group)
            (let ((start (* group size)) (end (min count (* (+ group 1) size))))
              (do ((at (+ start 1) (+ at 1))
                   (result (vector-ref operands start) (combine result (vector-ref operands at))))
                  ((= at end) result))))
          (case count
            ((0) empty)
            ((1) (vector-ref operands 0))
            (else (pass (tabulate-tasks combine (parts count size) combine-group)))))))

    (define (parts count size) (quotient (+ count size -1) size))

    ;; `(parallel expression …)` returns the value of each expression, as `values` would.
    (define-syntax parallel
      (syntax-rules ()
        ((_) (values))
        ((_ expression ...) (call-each (vector (lambda () expression) ...)))))

    (define (call-each thunks)
      (apply values
             (vector->list (tabulate-tasks (vector-ref thunks 0) (vector-length thunks)
                                           (lambda (at) ((vector-ref thunks at)))))))

    ;; How many workers a form may use: what `--jobs` says, or else one for each processor.
    (define (worker-count) (%jobs))))
