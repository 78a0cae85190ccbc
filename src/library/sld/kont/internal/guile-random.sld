;;; Guile's random numbers. A seed gives the fixnums and flonums that it gives there, so a program's
;;; output can be compared. The generator multiplies with a carry, and is weaker than SRFI 27's.

(define-library (kont internal guile-random)
  (import (kont primitives) (kont syntax) (kont internal expect)
          (only (kont internal syntax) identifier-syntax)
          (only (srfi 27) default-random-source make-random-source random-source-make-integers
                random-source-pseudo-randomize! random-source-randomize!))
  (export random random:uniform random:normal random:exp *random-state* seed->random-state
          copy-random-state random-state-from-platform random-state->datum datum->random-state)
  (begin
    (define-record-type random-state (make-state words) state? (words words-of))

    (define (words who state) (expect who state? "a random state" state) (words-of state))

    ;; A new state for `seed`, which is a number or a string.
    (define (seed->random-state seed)
      (make-state (%carry-seeded (cond ((number? seed) (number->string seed))
                                       ((string? seed) seed)
                                       (else (%wrong-type 'seed->random-state "a number or a string"
                                                          seed))))))

    (define current (vector (seed->random-state "URL:http://stat.fsu.edu/~geo/diehard.html")))

    (define (current-state) (vector-ref current 0))

    ;; A file that declares no dialect draws from SRFI 27's default source, so that is seeded too.
    (define (set-current-state! state)
      (let ((words (words '*random-state* state)))
        (random-source-pseudo-randomize! default-random-source
                                         (u32vector-ref words 0) (u32vector-ref words 1))
        (vector-set! current 0 state)))

    ;; The state that is used where none is given. A program may assign it.
    (define-syntax *random-state*
      (identifier-syntax (_ (current-state)) ((set! _ state) (set-current-state! state))))

    ;; A new state that is seeded by the operating system, so that each run differs.
    (define (random-state-from-platform)
      (let ((source (make-random-source)))
        (random-source-randomize! source)
        (let ((draw (random-source-make-integers source)))
          (make-state (u32vector (draw #xffffffff) (+ 1 (draw #x7f000000)))))))

    ;; A new state that will give the numbers that `state` will.
    (define copy-random-state
      (case-lambda
        (() (copy-random-state (current-state)))
        ((state) (make-state (list->u32vector (u32vector->list (words 'copy-random-state state)))))))

    ;; `state` as a list that can be written and read back.
    (define (random-state->datum state)
      (cons 'multiply-with-carry (u32vector->list (words 'random-state->datum state))))

    ;; A new state from what `random-state->datum` gave.
    (define (datum->random-state datum)
      (define (word? object) (and (fixnum? object) (<= 0 object #xffffffff)))
      (unless (and (list? datum) (= (length datum) 3) (eq? (car datum) 'multiply-with-carry)
                   (word? (cadr datum)) (word? (caddr datum)))
        (%wrong-type 'datum->random-state "what random-state->datum gives" datum))
      (make-state (list->u32vector (cdr datum))))

    ;; A random number from zero up to `limit`: an integer if that is one, and a flonum if it is one.
    (define random
      (case-lambda
        ((limit) (random limit (current-state)))
        ((limit state)
         (let ((words (words 'random state)))
           (cond ((flonum? limit) (* limit (%carry-fraction words)))
                 ((not (exact-integer? limit))
                  (%wrong-type 'random "an exact integer or a flonum" limit))
                 ((not (positive? limit))
                  (%error 'random 'out-of-range "expected a positive limit, got" limit))
                 ((fixnum? limit) (%carry-below words limit))
                 (else (random-bignum words limit)))))))

    (define (random-bignum words limit)
      (define (bits count)
        (if (<= count 31)
            (bit-field (%carry-below words #x80000000) 0 count)
            (let* ((half (quotient count 2)) (low (bits half)))
              (+ low (arithmetic-shift (bits (- count half)) half)))))
      (let ((n (bits (integer-length limit))))
        (if (< n limit) n (random-bignum words limit))))

    (define-syntax drawing
      (syntax-rules ()
        ((_ who (fraction) expression)
         (let ((draw (lambda (state)
                       (let* ((words (words 'who state)) (fraction (lambda () (%carry-fraction words))))
                         expression))))
           (let ((who (case-lambda (() (draw (current-state))) ((state) (draw state))))) who)))))

    ;; A flonum from 0 to 1.
    (define random:uniform (drawing random:uniform (fraction) (fraction)))

    ;; A flonum from the exponential distribution whose mean is 1.
    (define random:exp (drawing random:exp (fraction) (- (log (fraction)))))

    ;; A flonum from the normal distribution whose mean is 0 and whose deviation is 1.
    (define random:normal
      (drawing random:normal (fraction)
        (let ((radius (sqrt (* -2.0 (log (fraction))))))
          (* radius (cos (* 6.283185307179586 (fraction)))))))))
