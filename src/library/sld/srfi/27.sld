;;; Sources of random numbers. A new source, and the default one, draws the same numbers on every
;;; run until it is randomized.
(define-library (srfi 27)
  (import (kont syntax) (kont primitives)
          (only (kont internal random-state) default-state current-state))
  (export random-integer random-real default-random-source make-random-source random-source?
          random-source-state-ref random-source-state-set! random-source-randomize!
          random-source-pseudo-randomize! random-source-make-integers random-source-make-reals)
  (begin
    ;; Whether an object is a random source.
    (define-record-type <random-source> (wrap state) random-source? (state source-state))

    (define (state-of who source)
      (if (random-source? source)
          (source-state source)
          (%wrong-type who "a random source" source)))

    ;; A new source, in the state in which every source starts.
    (define (make-random-source) (wrap (%make-random-source)))

    ;; The source of `random-integer` and `random-real`.
    (define default-random-source (wrap default-state))

    ;; An exact integer from 0 to below `bound`, each as likely as the others.
    (define (random-integer bound) (%random-integer (current-state) bound))

    ;; A flonum strictly between 0 and 1.
    (define (random-real) (%random-real (current-state)))

    ;; The state of `source`, as a list that can be written and read back.
    (define (random-source-state-ref source)
      (%random-source-state-ref (state-of 'random-source-state-ref source)))

    ;; Returns `source` to a state that `random-source-state-ref` gave.
    (define (random-source-state-set! source state)
      (%random-source-state-set! (state-of 'random-source-state-set! source) state))

    ;; Seeds `source` from the operating system, so that each run differs.
    (define (random-source-randomize! source)
      (%random-source-randomize! (state-of 'random-source-randomize! source)))

    ;; Puts `source` at the start of the stream that the indices `i` and `j` choose.
    (define (random-source-pseudo-randomize! source i j)
      (%random-source-pseudo-randomize! (state-of 'random-source-pseudo-randomize! source) i j))

    ;; A procedure like `random-integer` that draws from `source`.
    (define (random-source-make-integers source)
      (let ((state (state-of 'random-source-make-integers source)))
        (lambda (bound) (%random-integer state bound))))

    ;; A procedure like `random-real` that draws from `source`. Given a `unit` between 0 and 1, its
    ;; results have that number's exactness, and lie at most so far apart.
    (define (random-source-make-reals source . unit)
      (let ((state (state-of 'random-source-make-reals source)))
        (cond ((null? unit) (lambda () (%random-real state)))
              ((pair? (cdr unit))
               (%error 'random-source-make-reals 'arity "expected 1 to 2 arguments, got"
                       (+ 1 (length unit))))
              (else (spaced-reals state (car unit))))))

    (define (spaced-reals state unit)
      (unless (and (real? unit) (< 0 unit 1))
        (%wrong-type 'random-source-make-reals "a real number between 0 and 1" unit))
      (let ((steps (ceiling (/ (exact unit)))))
        (define (fraction) (/ (+ 1 (%random-integer state (- steps 1))) steps))
        (cond ((exact? unit) fraction)
              ((<= steps (expt 2 52)) (lambda () (%random-real state)))
              ;; Rounding can reach 1, which is not allowed.
              (else (lambda ()
                      (let draw ()
                        (let ((x (inexact (fraction))))
                          (if (< 0 x 1) x (draw)))))))))))
