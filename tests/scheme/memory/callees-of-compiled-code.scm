;; Machine code that has called a procedure does not keep it: each of these calls the one before.
; options: --max-heap 16M
(import (scheme base) (scheme eval) (scheme write))
(define env (environment '(scheme base)))
(define (fresh)
  (eval `(let ((ballast (make-vector 1 ',(make-bytevector 1000000 0))))
           (lambda (other n)
             (if other
                 (do ((i 0 (+ i 1)) (s 0 (+ s (other #f i)))) ((= i n) s))
                 (+ n (vector-length ballast)))))
        env))
(let loop ((i 0) (previous (fresh)) (sum 0))
  (if (< i 40)
      (let ((next (fresh))) (loop (+ i 1) next (+ sum (next previous 200))))
      (begin (display sum) (newline))))
; expect: 804000
