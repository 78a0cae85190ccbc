;; A call of `map` and its kin keeps its caller's frame, for the sake of error messages. These
;; procedures call an argument in tail position, so a loop through one takes no stack.
; options: --max-stack 64K
(define table (make-hash-table))
(define (loop n)
  (define (next . ignored) (loop (- n 1)))
  (case (if (zero? n) 'done (modulo n 4))
    ((0) (any next '(1)))
    ((1) (every next '(1)))
    ((2) (hash-table-ref table 'absent next))
    ((3) (vector-any next #(1)))
    (else (map - '(1 2)))))
(write (loop 20000))  ; expect: (-1 -2)
