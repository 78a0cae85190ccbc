;; Products of matrices that are vectors of vectors of flonums.
(import (scheme base) (scheme write))

(define size 200)

(define (matrix entry)
  (do ((rows (make-vector size)) (i 0 (+ i 1))) ((= i size) rows)
    (do ((row (make-vector size)) (j 0 (+ j 1))) ((= j size) (vector-set! rows i row))
      (vector-set! row j (entry i j)))))

(define (product a b)
  (do ((c (matrix (lambda (i j) 0.0))) (i 0 (+ i 1))) ((= i size) c)
    (do ((k 0 (+ k 1))) ((= k size))
      (let ((to (vector-ref c i)) (factor (vector-ref (vector-ref a i) k)) (from (vector-ref b k)))
        (do ((j 0 (+ j 1))) ((= j size))
          (vector-set! to j (+ (vector-ref to j) (* factor (vector-ref from j)))))))))

(define a (matrix (lambda (i j) (/ (+ 1.0 (modulo (* i j) 13)) 1300.0))))
(write (do ((round 0 (+ round 1)) (p a (product p a)))
           ((= round 50) (exact (floor (* 1e12 (vector-ref (vector-ref p 7) 11)))))))
(newline)
