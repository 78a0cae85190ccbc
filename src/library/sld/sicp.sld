;;; Racket's language for SICP, which `#lang sicp` declares. It is MIT Scheme but for its clock,
;;; its `read`, the zeros in a new vector, and the errors that may name a procedure first.

(define-library (sicp)
  (import (scheme base) (scheme time) (only (kont lenient) error) (scheme read))
  (export runtime error read make-vector (import (mit)))
  (begin
    ;; The microseconds since some moment of this run, as an exact integer.
    (define (runtime) (quotient (* 1000000 (current-jiffy)) (jiffies-per-second)))))
