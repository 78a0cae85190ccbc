;; Compiled code copies a short name from the table of symbols, which may move meanwhile.
(include "../show.scm")
(define (name symbol) (symbol->string symbol))
(define (round-trips? n)
  (let ((text (string-append "s" (number->string (* n n)))))
    (string=? text (name (string->symbol text)))))
(show (do ((n 0 (+ n 1)) (all #t (and all (round-trips? n)))) ((= n 5000) all))) ; expect: #t
(write (map name '(a eight-ch nine-char || é λ))) (newline) ; expect: ("a" "eight-ch" "nine-char" "" "é" "λ")
(define (changed symbol) (let ((first (name symbol))) (string-set! first 0 #\λ) (list first (name symbol))))
(do ((n 0 (+ n 1))) ((= n 3000)) (changed 'abc))
(write (changed 'abc)) (newline) ; expect: ("λbc" "abc")
(show (guard (e (#t 'refused)) (name "abc"))) ; expect: refused
