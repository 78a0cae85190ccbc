;; SRFI 13's procedures take a start alone, a start and an end, and those of a second string.
(import (scheme base) (scheme char) (scheme write) (srfi 13))
(include "support/show.scm")

(define (changed change! . arguments)
  (let ((text (string-copy "abcDEf"))) (apply change! text arguments) text))

(show (substring/shared "abcd" 1) (string-upcase "abcd" 2) (string-map char-upcase "abcd" 1 3))
; expect: "bcd" "CD" "BC"
(show (changed string-reverse! 1 4) (changed string-fill! #\x 4) (changed string-titlecase! 1))
; expect: "aDcbEf" "abcDxx" "aBcdef"
(show (string= "abc" "zbc" 1 3 1) (string-prefix-length "abc" "bcd" 1) (string-ci< "xab" "AC" 1))
; expect: #t 2 #t
(show (= (string-hash "abcd" 1000 1 3) (string-hash "bc" 1000)) (xsubstring "abcd" 1 5 2))
; expect: #t "dcdc"

(define long (string-append (make-string 300 #\x) "Needle" (make-string 100 #\x) "NEEDLE"))
(show (string-contains-ci long "needle") (string-contains-ci long "(needle)" 301 412 1 7)
      (string-contains-ci long "needle" 0 305))
; expect: 300 406 #f
