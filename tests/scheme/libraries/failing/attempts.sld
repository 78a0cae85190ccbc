(define-library (failing attempts)
  (import (scheme base))
  (export first-attempt?)
  (begin (define count 0) (define (first-attempt?) (set! count (+ count 1)) (= count 1))))
