#!chezscheme
;; Chez's own `case` compares by `equal?`, and that of R6RS by `eqv?`. Which one a form uses
;; depends on where its keyword has come from.
(define (show . values) (write values) (newline))
(define key (string #\a))

(library (standard)
  (export standard-procedure standard-macro)
  (import (rnrs) (only (chezscheme) printf))
  (define (standard-procedure x) (case x (("a") 'equal) (else 'eqv)))
  (define-syntax standard-macro (syntax-rules () ((_ x) (case x (("a") 'equal) (else 'eqv))))))
(library (own)
  (export own-macro)
  (import (chezscheme))
  (define-syntax own-macro (syntax-rules () ((_ x) (case x ("a" 'equal) (else 'eqv))))))
(import (standard) (own) (prefix (rnrs) r6rs:))

(show (standard-procedure key) (standard-macro key) (own-macro key))  ; expect: (eqv eqv equal)
(show (case key (("a") 'equal) (else 'eqv)))                          ; expect: (equal)
(show (r6rs:case key (("a") 'equal) (else 'eqv)))                     ; expect: (eqv)
(let () (import (rnrs)) (show (case key (("a") 'equal) (else 'eqv)))) ; expect: (eqv)
(import (rnrs))
(show (case key (("a") 'equal) (else 'eqv)) (own-macro key))          ; expect: (eqv equal)
(import (chezscheme))
(show (case key (("a") 'equal) (else 'eqv)))                          ; expect: (equal)
