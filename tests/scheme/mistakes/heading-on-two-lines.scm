;; (define (area side) ...) in a comment is no second definition.
(define (area width
              height)
  (* width height))
(area 2)
; expect error: arity
