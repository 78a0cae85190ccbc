;; Each sort of key has its own way into a table. All must find their entries again, also after the
;; collector has moved them, and must keep apart what the equivalence does.
(define pair (list 1 2))
(define keys (list 1 1.0 0.0 -0.0 +nan.0 1e300 'a #\a 1/2 (expt 2 70) pair car))
(define (found same? probes)
  (let ((table (make-hash-table same?)))
    (for-each (lambda (key at) (hash-table-set! table key at)) keys (iota (length keys)))
    (collect-garbage)
    (map (lambda (key) (hash-table-ref/default table key #f)) probes)))
(for-each (lambda (same?) (write (equal? (found same? keys) (iota (length keys))))) (list eq? eqv? equal?))
(newline) ; expect: #t#t#t
(define (others same?) (found same? (list (/ 2.0 2) (- +inf.0 +inf.0) (/ 2 4) (* 2 (expt 2 69)) (list 1 2) '(1 2.0) '(1 2 3))))
(write (others eqv?)) (newline) ; expect: (1 4 8 9 #f #f #f)
(write (others equal?)) (newline) ; expect: (1 4 8 9 10 #f #f)
