#!chezscheme
;; Where the dialects read a text differently, a file for Chez gets Chez's reading.
(define (show . items) (for-each (lambda (x) (display x) (display ";")) items) (newline))

(apply show (map symbol->string '(a|b c|d |\| a\ b {a} 1+)))  ; expect: ab cd;\;a b;{;a;};1+;
(show (length '(a'b c,d e#t)) (vector-length '#2((0 0) (0 0))))  ; expect: 6;2;
(show (string-length "\033\x41;") "a\
      b")  ; expect: 2;ab;
