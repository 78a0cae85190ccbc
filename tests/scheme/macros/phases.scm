;; A transformer may use imports, and the definitions of its own program or library.
(import (scheme base) (scheme write) (rnrs syntax-case) (lib names))

(define (getter name) (joined name "get-" name))
(define-syntax define-constant
  (lambda (form)
    (syntax-case form () ((_ name value) #`(define (#,(getter #'name)) #,(doubled #'value))))))
(define (doubled form) #`(* 2 #,form))
(define-constant size 4)
(write (get-size))
(newline)

;; What the library's macro has kept from an earlier use still means what it did there.
(define (secret) 'program)
(write (recall))
; expect: names is loaded
; expect: 8
; expect: library
