;;; Guile's futures. kont has no threads, so a future is computed when it is made.

(define-library (ice-9 futures)
  (import (scheme base) (kont internal expect))
  (export future make-future future? touch)
  (begin
    ;; Whether an object is a future.
    (define-record-type <future> (finished outcome) future? (outcome outcome))

    ;; A future of what `thunk` returns or raises.
    (define (make-future thunk)
      (expect 'make-future procedure? "a procedure" thunk)
      (finished (guard (raised (#t (lambda () (raise raised))))
                  (call-with-values thunk (lambda results (lambda () (apply values results)))))))

    ;; `(future expression)` is a future of the expression.
    (define-syntax future (syntax-rules () ((_ expression) (make-future (lambda () expression)))))

    ;; Returns the values of `future`, or raises what it did.
    (define (touch future)
      (expect 'touch future? "a future" future)
      ((outcome future)))))
