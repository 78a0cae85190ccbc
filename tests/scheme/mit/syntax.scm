;; MIT Scheme's parameters, structures and errors. The answers are those of MIT Scheme.
(declare (usual-integrations))
(define (show value) (write value) (newline))

(define (greet name #!optional greeting mark #!rest others)
  (list name (if (default-object? greeting) 'hello greeting) (default-object? mark) others))
(show (greet 'Ada))                       ; expect: (ada hello #t ())
(show (greet 1 #!default 3 4 5))          ; expect: (1 hello #f (4 5))
(show ((named-lambda (pair a #!optional b) (cons a b)) 1))   ; expect: (1 . #!default)
(define-integrable (twice x) (* 2 x))
(show (list (twice 1/4) (twice .25) (twice 50.) 1e21 -1.5e-7 (number->string .5)))
; expect: (1/2 .5 100. 1e21 -.00000015 ".5")

(define-structure point x (y 0 read-only #t))
(define point (make-point 1 2))
(set-point-x! point 3)
(show (list (point-x point) (point-y point) (point? point) (point? 5)))   ; expect: (3 2 #t #f)
(define-structure (account (constructor open (owner #!optional balance)) keyword-constructor copier
                           (conc-name account/))
  owner (balance 0) (history '()))
(define (summary a) (list (account/owner a) (account/balance a) (account/history a)))
(show (map summary (list (open 'a) (copy-account (open 'b 5)) (make-account 'balance 7 'owner 'c))))
; expect: ((a 0 ()) (b 5 ()) (c 7 ()))
(define-structure (row (type list) (initial-offset 1)) a b)
(define-structure (cell (type vector) (named 'cell)) a)
(show (list (make-row 1 2) (row-b (make-row 1 2)) (cell? (vector 'cell 1))))   ; expect: ((#f 1 2) 2 #t)

(define (report thunk) (show (condition/report-string (ignore-errors thunk))))
(report (lambda () (error "Unknown request:" 'x "y" '(1))))   ; expect: "Unknown request: x \"y\" (1)"
(report (lambda () (error 'deposit "too much" 5)))            ; expect: " deposit \"too much\" 5"
(report (lambda () (assert (= 1 2) "sums")))                  ; expect: "Assertion failed: (= 1 2) \"sums\""
((lambda (#!optional a) a) 1 2)           ; expect error: arity
