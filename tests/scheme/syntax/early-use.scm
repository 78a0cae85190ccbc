;; What may be used before its definition in a body has run, and what may not.
(import (scheme base) (scheme write))

(define-syntax outcome
  (syntax-rules ()
    ((_ form ...)
     (begin (write (guard (c ((error-object? c) 'early)) (let () form ...))) (newline)))))

;; A later procedure can be reached through another one, unless it is assigned or reads a later value.
(outcome (define (a) (b)) (define x (a)) (define (b) 1) x)  ; expect: 1
(outcome (define (a) (b)) (define x (a)) (define (b) 1) (set! b b) x)  ; expect: early
(outcome (define (a) (b)) (define x (a)) (define y 2) (define (b) y) x)  ; expect: early

;; A `letrec` that binds nothing must not hide the read from the body around it.
(outcome (define a (letrec () b)) (define b 1) (list a))  ; expect: early
(outcome (define a (letrec* () (letrec () b))) (define b 1) (list a))  ; expect: early
(outcome (define (a) (letrec () b)) (define x (a)) (define b 1) (list x))  ; expect: early
(outcome (define b 1) (define a (letrec () b)) (list a))  ; expect: (1)
