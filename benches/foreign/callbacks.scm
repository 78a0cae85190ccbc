;; qsort, with a comparison in Scheme.
(import (chezscheme))
(load-shared-object #f)
(define qsort (foreign-procedure "qsort" (void* size_t size_t void*) void))
(define compare
  (foreign-callable (lambda (a b) (- (foreign-ref 'int a 0) (foreign-ref 'int b 0))) (void* void*) int))
(lock-object compare)

(define count 400000)
(define numbers (foreign-alloc (* 4 count)))
(do ((at 0 (+ at 1))) ((= at count))
  (foreign-set! 'int numbers (* 4 at) (mod (* at at 7919) 1000003)))
(qsort numbers count 4 (foreign-callable-entry-point compare))
(write (foreign-ref 'int numbers (* 2 count)))
(newline)
