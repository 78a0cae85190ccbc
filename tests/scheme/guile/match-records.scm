;; A name that comes twice in a pattern needs values that are `equal?`, which in Guile looks inside
;; records.
(use-modules (ice-9 match) (srfi srfi-9))
(define-record-type <point> (point x) point? (x point-x))
(define twins? (match-lambda* ((a a) #t) (_ #f)))
(write (list (twins? (point 1) (point 1))
             (twins? (list (point "a")) (list (point "a")))
             (twins? (point 1) (point 2))))
(newline)  ; expect: (#t #t #f)
