;;; The streams of SRFI 41: primes, Hamming's numbers, a comprehension, and a lazy merge sort.
(import (scheme base) (scheme write) (srfi 41))

(define (report name value) (display name) (display " ") (write value) (newline))

(define (prime? n)
  (let loop ((rest primes))
    (let ((p (stream-car rest)))
      (or (> (* p p) n) (and (not (= (remainder n p) 0)) (loop (stream-cdr rest)))))))

(define primes (stream-cons 2 (stream-filter prime? (stream-from 3 2))))

(define-stream (merge a b)
  (cond ((stream-null? a) b)
        ((stream-null? b) a)
        (else (let ((x (stream-car a)) (y (stream-car b)))
                (cond ((< x y) (stream-cons x (merge (stream-cdr a) b)))
                      ((> x y) (stream-cons y (merge a (stream-cdr b))))
                      (else (stream-cons x (merge (stream-cdr a) (stream-cdr b)))))))))

(define (hamming-number index)
  (define (times factor) (stream-map (lambda (n) (* n factor)) numbers))
  (define numbers (stream-cons 1 (merge (times 2) (merge (times 3) (times 5)))))
  (stream-ref numbers index))

(define (right-triangles)
  (stream-of (list a b c)
             (c in (stream-from 1))
             (a in (stream-range 1 c))
             (b in (stream-range a c))
             (= (+ (* a a) (* b b)) (* c c))))

(define-stream (sort-distinct stream count)
  (if (< count 2)
      (stream-take count stream)
      (let ((half (quotient count 2)))
        (merge (sort-distinct stream half)
               (sort-distinct (stream-drop half stream) (- count half))))))

(define (random-numbers) (stream-iterate (lambda (seed) (modulo (* seed 48271) 2147483647)) 1))

(report "prime" (stream-ref primes 20000))
(report "hamming" (do ((left 20 (- left 1)) (n 0 (hamming-number 9000))) ((= left 0) n)))
(report "triangle" (stream-ref (right-triangles) 100))
(report "median" (stream-ref (sort-distinct (random-numbers) 40000) 20000))
(report "sums"
        (stream-fold max 0 (stream-take 500000 (stream-map - (stream-scan + 0 (stream-from 1))
                                                           (random-numbers)))))
