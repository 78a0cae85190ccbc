;; Ratios of small parts take a short cut. At its edges they agree with the same numbers scaled
;; beyond it.
(define parts '(1 2 3 6 2147483646 2147483647 2147483648 2147483649))
(define numbers
  (cons 0 (append-map (lambda (above) (append-map (lambda (below) (list (/ above below) (/ (- above) below))) parts))
                      parts)))
(define large (expt 7 40))
(define (agrees? a b)
  (let ((x (* a large)) (y (* b large)))
    (and (eqv? (+ a b) (/ (+ x y) large))
         (eqv? (- a b) (/ (- x y) large))
         (eqv? (* a b) (/ (* x y) large large))
         (or (zero? b) (eqv? (/ a b) (/ x y)))
         (eq? (< a b) (< x y))
         (eq? (= a b) (= x y)))))
(write (every (lambda (a) (every (lambda (b) (agrees? a b)) numbers)) numbers)) (newline) ; expect: #t
(write (list (+ 1/6 1/3) (- 1/2 1/2) (* 2/3 3/2) (/ 1/2 -3/4) (+ 2 -1/3) (/ 6 -4) (* 0 1/2)))
(newline) ; expect: (1/2 0 1 -2/3 5/3 -3/2 0)
(/ 1/2 0) ; expect error: divide-by-zero
