;; The directives that Chez and Guile share, other than those for real numbers.
(include "support/show.scm")

(show (format "~7r ~3,6,'0r" 50 5))                    ; expect: "101 000012"
(show (format "~r, ~:r, ~r" 21 40 -1002003))           ; expect: "twenty-one, fortieth, minus one million two thousand three"
(show (format "~@r ~:@r" 1999 4))                      ; expect: "MCMXCIX IIII"
(show (format "~@d ~2,'0x ~8,'0b ~10:d" 5 9 5 -1234567))  ; expect: "+5 09 00000101 -1,234,567"
(show (format "~,,'.,4:d" 12345678))                   ; expect: "1234.5678"
(show (format "~d cat~:p, ~d fl~:@p" 1 2))             ; expect: "1 cat, 2 flies"

(show (format "~5,,,'*a|~5,,,'*@a|~6s|" 1 1 "a"))      ; expect: "1****|****1|\"a\"   |"
(show (format "~5,3,2,'*a|~va|~v,vd" 'ab 3 'x 4 #\0 7))  ; expect: "ab*****|x  |0007"
(show (format "abcdef~5,4t|~3,4@t|"))                  ; expect: "abcdef   |      |"
(show (format "~10<a~;b~>|~5<a~>|~5:@<a~>"))           ; expect: "a        b|    a|  a  "
(show (format "a~
               b~@
               c"))                                    ; expect: "ab\nc"

(show (format "~a ~:*~s ~*~a ~0@*~a" "x" 1 2))         ; expect: "x \"x\" 2 x"
(show (format "~:[no~;yes~] ~[a~;b~;c~]" #t 1))        ; expect: "yes b"
(show (format "~[a~:;other~]~[a~]~@[<~a>~]~@[<~a>~]" 7 7 #f 3))  ; expect: "other<3>"
(show (format "~{~a~#[~; and ~:;, ~]~}" '(1 2 3)))     ; expect: "1, 2 and 3"
(show (format "~(~a~) ~:@(~x~) ~:(~a~) ~@(~a~)" "AB" 255 "one two" "one TWO"))
; expect: "ab FF One Two One two"
(show (format "~{~{~a~}~^/~}" '((1 2) (3))))           ; expect: "12/3"
(show (format "~{~}|~{x~:}|~:{~a~:^,~}" "~a," '(1 2) '() '((1) (2))))  ; expect: "1,2,|x|1,2"
(show (format "~{~(~a~^,~)~}" '(A B)))                 ; expect: "a,b"

(show (format "~[a" 0))        ; expect: "format: ~[ without ~] in"
(show (format "~{a~]" '()))    ; expect: "format: ~{ without ~} in"
(show (format "a~;"))          ; expect: "format: a misplaced ~; in"
(show (format "~:[a~]" #t))    ; expect: "format: ~:[ ~] without exactly two clauses in"
(show (format "~:*"))          ; expect: "format: a jump before the first argument in"
(show (format "~2*" 1))        ; expect: "format: a jump past the last argument in"
(show (format "~{x~}" '(1)))   ; expect: "format: ~{ ~} that takes no argument in"
(show (format "~40r" 1))       ; expect: "format: expected a radix from 2 to 36 as parameter 1 of ~r in"
(show (format "~'xa" 1))       ; expect: "format: expected an integer as parameter 1 of ~a in"
