;; Two surprises for the JIT, to be looked at with `kont explore`: a global that it
;; took for a constant is assigned, and then one flonum turns up among fixnums.

(define scale 2)
(define samples (make-vector 100000 3))

(define (square x) (* x x))

(define (energy v)
  (let loop ((i 0) (total 0))
    (if (< i (vector-length v))
        (let ((x (vector-ref v i)))
          (loop (+ i 1)
                (+ total (* scale (square x)))))
        total)))

(define (report)
  (do ((round 0 (+ round 1))) ((= round 30))
    (energy (vector-copy samples)))
  (display (energy samples))
  (newline))

(report)
(set! scale 3)
(report)
(vector-set! samples 50000 2.5)
(report)
