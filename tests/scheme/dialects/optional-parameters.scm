;; Guile's `define*` and `lambda*`.
(define (show . objects) (write objects) (newline))

(define* (span start #:optional (end (+ start 10)) step) (list start end step))
(show (span 1) (span 1 2) (span 1 2 3)) ; expect: ((1 11 #f) (1 2 #f) (1 2 3))

(define* (box #:key (width 1) (height width) depth) (list width height depth))
(show (box) (box #:width 2) (box #:depth 5 #:height 3)) ; expect: ((1 1 #f) (2 2 #f) (1 3 5))
(show (box #:width 2 #:width 4))                        ; expect: ((4 4 #f))

(define mixed (lambda* (a #:optional (b 2) #:key (c 3) #:rest more) (list a b c (length more))))
(show (mixed 1) (mixed 1 5) (mixed 1 #:c 6)) ; expect: ((1 2 3 0) (1 5 3 0) (1 2 6 2))

(define* (plain a . rest) (define b (cons a rest)) b)
(define* seven 7)
(show (plain 1 2) seven) ; expect: ((1 2) 7)

(define (early) (iota 3))
(define* (iota n #:optional start) 'mine)
(show (early)) ; expect: (mine)

(define (message thunk) (guard (e (#t (error-object-message e))) (thunk)))
(show (message (lambda () (box #:wide 1)))) ; expect: ("box: this is none of its keywords:")
(show (message (lambda () (box #:width))))  ; expect: ("box: no value follows")
(span 1 2 3 4)
; expect error: arity
