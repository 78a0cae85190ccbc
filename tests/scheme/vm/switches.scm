;; A long `case` picks the same clause when it has become a switch, whatever it is given.
(include "../show.scm")

(define (number n) (case n ((-2) 'a) ((0 1) 'b) ((2) 'c) ((3) 'rare) ((4) 'd) ((7) 'e) ((900) 'f) ((9) 'g) (else 'none)))
(define (letter c) (case c ((#\a) 1) ((#\b) 2) ((#\c) 3) ((#\e) 4) ((#\f) 5) ((#\λ) 6) ((#\g) 7) (else 0)))
(define (word s) (case s ((add) 1) ((sub) 2) ((mul) 3) ((div) 4) ((neg) 5) ((dup) 6) ((pop) 7) (else 0)))
(define numbers '(-2 0 1 2 4 7 900 9 5))
(define letters '(#\a #\b #\c #\e #\f #\λ #\g #\d))
(define words '(add sub mul div neg dup pop other))
(do ((i 0 (+ i 1))) ((= i 150))
  (number (list-ref numbers (modulo i 9)))
  (letter (list-ref letters (modulo i 8)))
  (word (list-ref words (modulo i 8))))

(show (map number numbers))  ; expect: (a b b c d e f g none)
(show (map letter letters))  ; expect: (1 2 3 4 5 6 7 0)
(show (map word words))  ; expect: (1 2 3 4 5 6 7 0)
(define strangers (list 97 -1 2.0 #\x2 "a" '() (list 1) (expt 2 70)))
(show (map number strangers))  ; expect: (none none none none none none none none)
(show (append (map letter strangers) (map word strangers)))  ; expect: (0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0)
(show (number 3))  ; expect: rare
