;; Source text and `read` follow the same rules.
(import (scheme base) (scheme read) (scheme write) (scheme eval))
(define (show x) (write x) (newline))
(define (parse text) (read (open-input-string text)))
(define-syntax same (syntax-rules () ((_ text datum) (show (and (equal? (parse text) 'datum) 'datum)))))

(same "[a (b . [c]) #;d #|e#|f|#|#]" [a (b . [c]) #;d #|e#|f|#|#])  ; expect: (a (b c))
(same "(|a b| |\\x41;| λ 1+ .5 -)" (|a b| |\x41;| λ 1+ .5 -))  ; expect: (|a b| A λ |1+| 0.5 -)
(same "(#\\( #\\λ #\\x3bb #\\nul #T)" (#\( #\λ #\x3bb #\nul #T))  ; expect: (#\( #\λ #\λ #\null #t)
(same "(#u8(255) #s16(-1) #f64(1 .5))" (#u8(255) #s16(-1) #f64(1 .5)))
; expect: (#u8(255) #s16(-1) #f64(1.0 0.5))
(same "#0=(a #1=#(#0# #1#) . #0#)" #0=(a #1=#(#0# #1#) . #0#))
; expect: #0=(a #1=#(#0# #1#) . #0#)
(show (let ((x '(#0=(1) #0# (2 . #0#)))) (list (eq? (car x) (cadr x)) (eq? (car x) (cdr (list-ref x 2))))))
; expect: (#t #t)
(define-syntax ring (syntax-rules () ((_) '#0=(1 2 . #0#))))
(show (list-ref (ring) 101))  ; expect: 2
#!fold-case
(SHOW '(Straße |Kept| #\A))  ; expect: (strasse Kept #\A)
#!no-fold-case

;; A port remembers a directive, and is left just after the datum.
(let ((port (open-input-string "#!fold-case A B(c) d")))
  (show (list (read port) (read port) (read port) (read-char port) (read port))))
; expect: (a b (c) #\space d)

(define (refused? text) (guard (e (#t (read-error? e))) (parse text) #f))
(show (map refused? '(")" "(]" "(. a)" "(a . b c)" "#(a . b)" "(a ')" "#0#" "#0=#0#" "#u8(256)")))
; expect: (#t #t #t #t #t #t #t #t #t)
(show (map refused? '("#\\nope" "#\\xd800" "\"\\q\"" "\"\\x411\"" "#|" "|a" "#" "#xg" "#!what" "#;")))
; expect: (#t #t #t #t #t #t #t #t #t #t)

;; `eval` takes any value, and keeps the identity of a literal, but refuses cyclic code.
(define base (environment '(scheme base)))
(define wheel (parse "#0=(list 1 . #0#)"))
(show (list (eq? wheel (eval `',wheel base)) (eval `(,car ',(list 5)) base)))  ; expect: (#t 5)
(define (failure code) (guard (e (#t (error-object-message e))) (eval code base)))
(show (failure wheel))  ; expect: "this code is cyclic; only a literal may be"
(show (failure (parse "#0=(if #0# 1 2)")))  ; expect: "this code is cyclic; only a literal may be"
(show (eval (parse "(list #0=(+ 1 2) #0#)") base))  ; expect: (3 3)
