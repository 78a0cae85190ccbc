;; A loaded module imports the program's own, which does not run again.
(define-module (shop app) #:export (register!) #:declarative? #f)
(display "once ")
(define hooks '())
(define secret 'secret)
(define (register! hook) (set! hooks (cons hook hooks)))
(load "modules/shop/plugin.scm")
(define-public (later) 'later)
(write (map (lambda (hook) (hook)) hooks))  ; expect: once (secret later)
