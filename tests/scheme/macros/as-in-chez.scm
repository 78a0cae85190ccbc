#!chezscheme
;; The innermost ellipsis steps a variable that lies under too many.
(define-syntax pairs (syntax-rules () ((_ (a b ...) ...) '(((a b) ...) ...))))
(write (pairs (1 2 3) (4 5 6)))  ; expect: (((1 2) (4 3)) ((1 5) (4 6)))
(newline)

;; A later definition of a module's export does not change the module.
(module (size get) (define size 1) (define (get) size))
(set! size 2)
(define size 9)
(write (list (get) size))  ; expect: (2 9)
(newline)

;; What `eval-when` has for the time of expansion has run, once, before the next form is expanded.
(library (table)
  (export looked-up table)
  (import (chezscheme))
  (eval-when (compile load eval)
    (define table (make-eq-hashtable))
    (hashtable-update! table 'a add1 0))
  (define-syntax look-up (lambda (form) (hashtable-ref table 'a 0)))
  (define looked-up (look-up)))
(import (table))
(write (list looked-up (hashtable-ref table 'a 0)))  ; expect: (1 1)
