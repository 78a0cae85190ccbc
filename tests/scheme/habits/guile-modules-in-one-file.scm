;; Each `define-module` has variables of its own: in a program, an imported file and a loaded one.
(define-module (a) #:export (show))
(define (show . objects) (write objects) (newline))
(define x 1)
(define-public (get) x)
(define-syntax-rule (peek) x)
(export peek)
(show (eval 'x (current-module)))  ; expect: (1)

(define-module (b) #:use-module (a))
(define x 10)
(show (get) (peek) x (@@ (a) x))  ; expect: (1 1 10 1)

(define-module (a))
(set! x 2)
(define-public y 3)

(define-module (c) #:use-module (a))
(show (get) y (defined? 'x))  ; expect: (2 3 #f)

(add-to-load-path (dirname (current-filename)))
(use-modules (modules shop stores))
(show (levels))  ; expect: ((-1 0))

(define x 'mine)
(load "modules/shop/loaded.scm")
(use-modules (loaded))
(show (loaded-x) x (eval 'x (current-module)))  ; expect: (loaded mine mine)
