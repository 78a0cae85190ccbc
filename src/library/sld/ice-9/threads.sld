;;; Guile's forms that allow work to be done in parallel. kont has no threads, and does it in turn.

(define-library (ice-9 threads)
  (import (scheme base) (kont internal expect))
  (export (rename map par-map) (rename for-each par-for-each) n-par-map n-par-for-each parallel
          letpar current-processor-count (rename current-processor-count total-processor-count))
  (begin
    ;; `map`, with leave to use `count` threads.
    (define (n-par-map count procedure . lists)
      (expect-count 'n-par-map count)
      (apply map procedure lists))

    ;; `for-each`, with leave to use `count` threads.
    (define (n-par-for-each count procedure . lists)
      (expect-count 'n-par-for-each count)
      (apply for-each procedure lists))

    ;; `(parallel expression …)` returns the value of each expression.
    (define-syntax parallel (syntax-rules () ((_ expression ...) (values expression ...))))

    ;; `(letpar ((variable expression) …) body …)` is `let`.
    (define-syntax letpar (syntax-rules () ((_ bindings body ...) (let bindings body ...))))

    ;; How many processors a program can use, which is 1.
    (define (current-processor-count) 1)))
