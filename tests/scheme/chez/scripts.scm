#!chezscheme
;; What a script for Chez Scheme may do at top level.
(define (show . values) (write values) (newline))
(define (count!) (set! count-so-far (if (top-level-bound? 'count-so-far) (+ count-so-far 1) 1)))
(do ((i 0 (+ i 1))) ((= i 50)) (count!))
(set! never-defined 3)
(show count-so-far never-defined)
; expect: (50 3)
(show (force (lambda () 1)) (force (delay 2)) (with-interrupts-disabled 3) (source-directories))
; expect: (1 2 3 ("."))
(show (let ((x 1)) `(#&,x #&(a ,@(list x)) #&x)))
; expect: ((#&1 #&(a 1) #&x))
(let ()
  (import (only (rnrs) number->string))
  (show (number->string 3.2e46) (number->string 255 16)))
; expect: ("3.2e46" "FF")

;; A protocol that is false is the default one.
(define none #f)
(define-record-type base (fields a) (protocol #f))
(define-record-type middle (parent base) (fields b) (protocol none))
(define-record-type leaf (parent middle) (fields c)
  (protocol (lambda (new) (lambda (c) ((new 1 2) c)))))
(show (make-base 1) (make-middle 1 2) (make-leaf 3))
; expect: (#[base 1] #[middle 1 2] #[leaf 1 2 3])
(show (fxrotate-bit-field #x80000001 0 32 4) (bitwise-rotate-bit-field -6 1 4 1))
; expect: (24 -10)

;; Code keeps the meaning that one of Chez's own names has where it stands.
(define (plain* a b) (* a b))
(define (* a b) (if (string? a) (string-append a b) (plain* a b)))
(define (early) (list (iota 2) (fold 1)))
(define (iota n) 'mine)
(define (fold n) 'mine)
(show (* "a" "b") (* 2 3) (early) (iota 2))
; expect: ("ab" 6 ((0 1) mine) mine)
(foreign-ref 'int 0 0)
; expect error: other
