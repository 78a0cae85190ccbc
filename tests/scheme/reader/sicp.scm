#lang sicp
;; Racket's language for SICP keeps the case of symbols.
(display 'Hello)  ; expect: Hello
