;; A file without `import` may define a record's implied names again, and the type itself.
(include "../show.scm")
(define-record-type point (fields x))
(define (fresh) (make-point 1))
(define plain-point make-point)
(define (make-point x) (plain-point (* x 2)))
(show (point-x (fresh)))   ; expect: 2

(define-record-type base (fields a))
(define-record-type base (fields a b))
(define-record-type derived (parent base) (fields c))
(show (make-derived 1 2 3))   ; expect: #<derived a: 1 b: 2 c: 3>

(define (root) (vector-ref parent 0))
(define parent (vector 7))
(define-record-type third (parent base))
(show (list (root) (base-b (make-third 1 2))))   ; expect: (7 2)
