;; Parsing expression grammars. The answers are those of Guile.
(use-modules (ice-9 peg))
(define (show value) (write value) (newline))
(define-peg-string-patterns
  "sum <-- product (plus product)* !.
   product <- number ('*' number)*
   number <-- [0-9]+
   plus < '+'")
(show (peg:tree (match-pattern sum "1+20*3+4")))
(show (match-pattern sum "1+"))
(define-peg-pattern word all (+ (range #\a #\z)))
(define-peg-pattern gap none (* " "))
(define-peg-pattern mark all (? "!"))
(define-peg-pattern words all (and (+ (and word gap)) mark (not-followed-by peg-any)))
(show (peg:tree (match-pattern words "to be")))
(show (keyword-flatten '(word) (peg:tree (match-pattern words "or not to!"))))
(define-peg-string-patterns "letter <-- [a-z]")
(show (peg:tree (match-pattern letter "x")))
(let ((found (search-for-pattern number "ab 12 c")))
  (show (list (peg:start found) (peg:end found) (peg:substring found))))
(show (peg:tree (search-for-pattern "'a'+" "baab")))
