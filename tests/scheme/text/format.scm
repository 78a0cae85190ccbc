;; SRFI 48, and the directives that other Schemes add.
(import (scheme base) (scheme write) (srfi 48))
(include "support/show.scm")

(show (format "~a ~s ~c~_~~~t~%" "a" "s" #\c))           ; expect: "a \"s\" c ~\t\n"
(show (format #f "~d ~x ~o ~b" 10 255 8 -5))             ; expect: "10 ff 10 -101"
(show (let ((x (list 1))) (format "~w" (list x x))))     ; expect: "(#0=(1) #0#)"
(show (format "~? ~a" "~a-~a" '(1 2) 3) (format "~&a~&~&b"))  ; expect: "1-2 3" "\na\nb"
(show (format "~6f|~6f|~8,2F|~1,3f" 32 "ab" 32 2/3))     ; expect: "    32|    ab|   32.00|0.667"
(show (format "~,2f ~,0f ~,1f ~,2f" -0.126 2.75 +inf.0 1e-9))  ; expect: "-0.13 3. +inf.0 0.00"
(show (format "~,2f ~,1f" 3.4567e30 1.0-2.26i))          ; expect: "3.46e30 1.0-2.3i"
(show (format "~,1f" 12345678901234567891))              ; expect: "12345678901234567891.0"
(show (format "~F ~4F ~3F ~F" 1/2 32 3.14159 1e30))       ; expect: "1/2   32 3.14159 1.0e30"
(show (format "~1,1F ~1,1F ~1,0F ~1,2F" 0.25 0.35 2.5 1/8))  ; expect: "0.2 0.4 2. 0.12"
(show (format "~9,1F ~8,2F ~14,2F" 2e-5 4.5e12 4.5e10))  ; expect: "   2.0e-5  4.50e12 45000000000.00"
(show (format "~1,-1F" 1))  ; expect: "format: expected a count as parameter 2 of ~f in"
(show (format "~:d ~:d ~:d ~@d" -1234567 123 1000 5))    ; expect: "-1,234,567 123 1,000 +5"
(show (format "~4d|~4,'0b|~4a|~4@a|~n" 7 5 'a 'b))       ; expect: "   7|0101|a   |   b|\n"
(show (format "~{~a~^, ~}." '(1 2 3)) (format "~y" '(a "b")))  ; expect: "1, 2, 3." "(a \"b\")\n"
(show (string? (format "~h")))                           ; expect: #t
(display "half")
(format #t "~&whole~%")
; expect: half
; expect: whole
(format (current-output-port) "~&port~%")                ; expect: port

(show (format #t "lost ~a"))  ; expect: "format: more directives than arguments in"
(show (format "" 1))          ; expect: "format: more arguments than directives in"
(show (format "~q"))          ; expect: "format: the unknown directive ~q in"
(show (format "~"))           ; expect: "format: an unfinished directive in"
(show (format "~d" 'a))       ; expect: "format: expected a number, got"
(define endless (list "~?" #f))
(set-car! (cdr endless) endless)
(show (apply format "~?" endless))  ; expect: "format: directives nested too deeply in"
