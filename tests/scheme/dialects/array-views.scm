;; A view is refused if any of its corners lies outside the elements that it shares.
(include "../text/support/show.scm")
(define (bands middle elements)
  (array->list (make-shared-array elements (lambda (i j) (list (+ middle (- i j)))) 3 3)))
(show (bands 2 (vector 1 2 3 4 5)))  ; expect: ((3 2 1) (4 3 2) (5 4 3))
(show (bands 1 (vector 1 2 3 4 5)))  ; expect: "make-shared-array: the mapping leaves the array for"
(show (bands 2 (vector 1 2 3 4)))    ; expect: "make-shared-array: the mapping leaves the array for"
