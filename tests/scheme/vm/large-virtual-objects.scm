;; Escape analysis describes what it has removed, for an exit. These are too large to describe: one is
;; a long chain, and the other shares its parts.
(include "../show.scm")
(define-macro (repeat count form) `(begin ,@(make-list count form)))
(define (chain i) (let ((t '())) (repeat 10000 (set! t (cons i t))) (if (< i 0) t i)))
(define (shared i) (let ((t i)) (repeat 60 (set! t (cons t t))) (if (< i 0) t i)))
(do ((i 0 (+ i 1))) ((= i 120)) (chain i) (shared i))
(show (length (chain -1))) ; expect: 10000
(show (let down ((t (shared -1)) (depth 0))
        (if (and (pair? t) (eq? (car t) (cdr t))) (down (car t) (+ depth 1)) (list t depth))))
; expect: (-1 60)
