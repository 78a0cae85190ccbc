;; Guile's regular expressions.
(import (scheme base) (scheme write) (ice-9 regex))
(include "support/show.scm")

(define (texts regexp text) (map match:substring (list-matches regexp text)))

(show (string-match "a|ab|abc" "xabcd"))               ; expect: #("xabcd" (1 . 4))
(show (string-match "(a|ab)(c|bcd)(x)?" "abcd"))       ; expect: #("abcd" (0 . 4) (0 . 1) (1 . 4) (-1 . -1))
(define match (string-match "([[:alpha:]]+)-([0-9]{2,})(x)?" "1 été-2024!"))
(show (match:prefix match) (match:substring match 1) (match:start match 2) (match:end match 3)
      (match:suffix match) (match:count match) (regexp-match? match))
; expect: "1 " "été" 6 #f "!" 4 #t

(show (texts "[]a-]+" "x]-ay") (texts "[^]\\]+" "a]b\\c") (texts "\\d)" "1) d)"))
; expect: ("]-a") ("a" "b" "c") ("d)")
(show (texts "\\w+\\>" "é_1 b") (texts "b*" "abba") (texts "^a" "aaa"))
; expect: ("é_1" "b") ("" "bb" "") ("a")
(show (texts (make-regexp "^b.$" regexp/newline regexp/icase) "a\nBc\nb\n"))  ; expect: ("Bc")
(show (texts (make-regexp "*\\(a\\|b\\)\\{2\\}+" regexp/basic) "*ab+"))       ; expect: ("*ab+")
(show (regexp-exec (make-regexp "^b") "ab" 1) (regexp-exec (make-regexp "^b") "ab" 1 regexp/notbol)
      (regexp-exec (make-regexp "b$") "ab" 0 regexp/noteol))
; expect: #("ab" (1 . 2)) #f #f

(show (regexp-quote "1+1=2.") (texts (regexp-quote "(a|b)") "(a|b)"))  ; expect: "1[+]1=2\\." ("(a|b)")
(show (regexp-substitute #f match 'pre 2 "/" 1 'post))                 ; expect: "1 2024/été!"
(show (regexp-substitute/global #f "[0-9]+" "a1b22c" 'pre "<" 0 ">" 'post)
      (regexp-substitute/global #f "[0-9]+" "a1b22c" 'pre match:start))
; expect: "a<1>b<22>c" "a1"

(show (make-regexp "ab(c"))   ; expect: "make-regexp: a parenthesis that is never closed, at index 2 of"
(show (make-regexp "a[b"))    ; expect: "make-regexp: a bracket that is never closed, at index 1 of"
(show (make-regexp "a|*"))    ; expect: "make-regexp: a repetition of nothing, at index 2 of"
(show (make-regexp "[z-a]"))  ; expect: "make-regexp: a range that runs backwards, at index 1 of"
(show (make-regexp "a{3,2}"))
; expect: "make-regexp: expected {least,most} with counts up to 32767, at index 1 of"
(show (make-regexp "(a)\\1"))
; expect: "make-regexp: kont's regular expressions have no back references, at index 3 of"
(show (make-regexp (make-string 300 #\()))
; expect: "make-regexp: the pattern is too large: it nests more than 250 levels deep"
