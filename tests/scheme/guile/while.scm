;; `while` binds `break` and `continue`, but in a file that is not for Guile it leaves the
;; program's own alone.
(define (show . items) (write items) (newline))
(define i 0)
(define pairs '())
(show (while #f) (while #t (break)) (while #t (break 5)))  ; expect: (#f #t 5)
(while (< i 4)
  (set! i (+ i 1))
  (when (= i 2) (continue))
  (let ((j 0))
    (while #t
      (set! j (+ j 1))
      (when (> j i) (break))
      (when (even? j) (continue))
      (set! pairs (cons (list i j) pairs))))
  (when (= i 3) (break)))
(show (reverse pairs))  ; expect: (((1 1) (3 1) (3 3)))
(show (call/cc (lambda (break) (while #t (break 'own)) 'loop)))  ; expect: (own)
(while (< i 4) (set! i 4) (call-with-values (lambda () (break even? '(1 2))) show))  ; expect: ((1) (2))
