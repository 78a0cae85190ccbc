;;; Guile's forms that allow work to be done in parallel. They are those of `(kont parallel)`, so
;;; their effects happen in order. kont has no threads.

(define-library (ice-9 threads)
  (import (scheme base) (kont internal expect) (kont internal tasks) (kont parallel))
  (export par-map par-for-each n-par-map n-par-for-each parallel letpar
          (rename worker-count current-processor-count) (rename worker-count total-processor-count))
  (begin
    ;; `par-map`, on at most `count` workers.
    (define (n-par-map count procedure list . lists)
      (expect-count 'n-par-map count)
      (if (null? lists)
          (map-list 'n-par-map (min count any-number) procedure list)
          (map-lists 'n-par-map (min count any-number) procedure (cons list lists))))

    ;; `par-for-each`, on at most `count` workers.
    (define (n-par-for-each count procedure list . lists)
      (expect-count 'n-par-for-each count)
      (for-each-lists 'n-par-for-each (min count any-number) procedure (cons list lists)))

    ;; `(letpar ((variable expression) …) body …)` is `let`, with the expressions in `parallel`.
    (define-syntax letpar
      (syntax-rules ()
        ((_ ((variable expression) ...) body1 body2 ...)
         (call-with-values (lambda () (parallel expression ...))
           (lambda (variable ...) body1 body2 ...)))))))
