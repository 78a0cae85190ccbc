;; A call that reaches many primitives enters each directly, and must still count the arguments,
;; sign an error and return to a handler.
(define (call-1 f a) (f a))
(define (call-2 f a b) (list (f a b)))
(define (call-6 f) (f 1 2 3 4 5 6))
(define (attempt thunk) (guard (e ((error-object? e) 'refused)) (thunk)))
(define (round)
  (list (call-1 car '(1)) (call-1 - 2) (call-1 list 3) (call-2 + 1 2) (call-2 cons 1 2)
        (call-2 apply + '(1 2)) (call-6 +) (call-6 max)
        (attempt (lambda () (call-1 car 5))) (attempt (lambda () (call-1 cons 5)))
        (attempt (lambda () (call-2 vector-ref #(1) 1))) (attempt (lambda () (call-6 car)))))
(define first (round))
(do ((i 0 (+ i 1))) ((= i 300)) (unless (equal? (round) first) (error "changed in round" i)))
(write first) (newline)
; expect: (1 -2 (3) (3) ((1 . 2)) (3) 21 6 refused refused refused refused)
(call-1 cdr 'a) ; expect error: wrong-type
