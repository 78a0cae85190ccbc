;; A file without `import` may trace a bundled procedure or an accessor that earlier code calls.
(define-record-type point (make-point x) point? (x point-x))
(define (first-x points) (point-x (car points)))
(trace point-x car)
(first-x (list (make-point 1)))
; expect: |(car (#<point x: 1>))
; expect: |#<point x: 1>
; expect: |(point-x #<point x: 1>)
; expect: |1
