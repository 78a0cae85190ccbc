(define-library (failing once)
  (import (scheme base) (failing attempts))
  (export value)
  (begin (when (first-attempt?) (error "not yet")) (define value 'loaded)))
