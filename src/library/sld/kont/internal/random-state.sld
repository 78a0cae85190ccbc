;;; The generator from which `random-integer` and `random-real` draw.

(define-library (kont internal random-state)
  (import (kont primitives) (kont syntax) (only (kont internal control) dynamic-wind)
          (only (kont internal expect) expect))
  (export default-state current-state with-random-stream)
  (begin
    (define default-state (%make-random-source))

    ;; It is a global, so that it stays a constant to the JIT in a program that has no streams.
    (define current default-state)

    (define (current-state) current)

    ;; Calls `thunk`, in which `random-integer`, `random-real` and `random` draw from a new stream.
    ;; `seed` and `index`, which are exact nonnegative integers, choose its numbers.
    (define (with-random-stream seed index thunk)
      (expect 'with-random-stream (lambda (n) (and (exact-integer? n) (>= n 0)))
              "an exact nonnegative integer" seed index)
      (expect 'with-random-stream procedure? "a procedure" thunk)
      (let ((other (%make-random-source)))
        (define (swap) (let ((state current)) (set! current other) (set! other state)))
        (%random-source-pseudo-randomize! other seed index)
        (dynamic-wind swap thunk swap)))))
