;; qsort holds a vector while a comparison allocates, and so collects.
(import (scheme base) (scheme write) (srfi 1) (srfi 4) (srfi 132) (kont foreign))
(include "../show.scm")
(load-shared-object #f)

(define numbers (list-tabulate 300 (lambda (n) (- (modulo (* n 7919) 1009) 500))))
(define vector (list->s32vector numbers))
(define qsort (foreign-procedure "qsort" (u8* size_t size_t void*) void))
(define seen '())
(define compare
  (foreign-callable (lambda (a b)
                      (let ((both (map (lambda (at) (foreign-ref 'int at 0)) (list a b))))
                        (set! seen (cons (map number->string both) seen))
                        (make-bytevector 100 0)
                        (apply - both)))
                    (void* void*) int))
(qsort vector 300 4 (foreign-callable-entry-point compare))
(show (equal? (s32vector->list vector) (list-sort < numbers)))  ; expect: #t
(show (every (lambda (both) (lset<= = (map string->number both) numbers)) (take seen 20)))  ; expect: #t
