;;; SRFI 141: six ways to divide integers. In each, `n` is `d` times the quotient, plus the
;;; remainder.

(define-library (srfi 141)
  (import (scheme base) (only (kont primitives) %error) (kont internal expect))
  (export floor/ floor-quotient floor-remainder truncate/ truncate-quotient truncate-remainder
          ceiling/ ceiling-quotient ceiling-remainder round/ round-quotient round-remainder
          euclidean/ euclidean-quotient euclidean-remainder
          balanced/ balanced-quotient balanced-remainder)
  (begin
    ;; Each way is floor division, or that with a quotient one higher. A rule says which, from the
    ;; floor quotient `q`, its remainder `r`, which is not zero, and the divisor.
    (define (ceiling-rule q r d) #t)
    (define (euclidean-rule q r d) (< d 0))
    (define (balanced-rule q r d) (if (> d 0) (>= (* 2 r) d) (< (* 2 r) d)))
    (define (round-rule q r d)
      (let ((excess (- (abs (* 2 r)) (abs d)))) (or (> excess 0) (and (= excess 0) (odd? q)))))

    (define-syntax divide
      (syntax-rules ()
        ((_ who up? n d (q r) result)
         (begin
           (expect who integer? "an integer" n d)
           (when (zero? d) (%error who 'divide-by-zero "division by zero"))
           (let* ((q (floor-quotient n d)) (r (floor-remainder n d)))
             (if (and (not (zero? r)) (up? q r d))
                 (let ((q (+ q 1)) (r (- r d))) result)
                 result))))))

    ;; Two values: the quotient rounded up, and the remainder.
    (define (ceiling/ n d) (divide 'ceiling/ ceiling-rule n d (q r) (values q r)))

    ;; The first value of `ceiling/`.
    (define (ceiling-quotient n d) (divide 'ceiling-quotient ceiling-rule n d (q r) q))

    ;; The second value of `ceiling/`.
    (define (ceiling-remainder n d) (divide 'ceiling-remainder ceiling-rule n d (q r) r))

    ;; Two values: the quotient rounded to the nearest integer, on a tie the even one, and the
    ;; remainder.
    (define (round/ n d) (divide 'round/ round-rule n d (q r) (values q r)))

    ;; The first value of `round/`.
    (define (round-quotient n d) (divide 'round-quotient round-rule n d (q r) q))

    ;; The second value of `round/`.
    (define (round-remainder n d) (divide 'round-remainder round-rule n d (q r) r))

    ;; Two values: the quotient that leaves a remainder from 0 up to `|d|`, and the remainder.
    (define (euclidean/ n d) (divide 'euclidean/ euclidean-rule n d (q r) (values q r)))

    ;; The first value of `euclidean/`.
    (define (euclidean-quotient n d) (divide 'euclidean-quotient euclidean-rule n d (q r) q))

    ;; The second value of `euclidean/`.
    (define (euclidean-remainder n d) (divide 'euclidean-remainder euclidean-rule n d (q r) r))

    ;; Two values: the quotient that leaves a remainder from `-|d|/2` up to `|d|/2`, and the
    ;; remainder.
    (define (balanced/ n d) (divide 'balanced/ balanced-rule n d (q r) (values q r)))

    ;; The first value of `balanced/`.
    (define (balanced-quotient n d) (divide 'balanced-quotient balanced-rule n d (q r) q))

    ;; The second value of `balanced/`.
    (define (balanced-remainder n d) (divide 'balanced-remainder balanced-rule n d (q r) r))))
