;; (kont csv).
(import (scheme base) (scheme write) (kont csv))
(include "support/show.scm")

(define (rows text . separator) (apply csv-read (open-input-string text) separator))
(define (records text) (csv-read-records (open-input-string text)))
(define (printed rows . separator)
  (let ((port (open-output-string))) (apply csv-write rows port separator) (get-output-string port)))

;; As spreadsheets save it.
(show (rows "a,b\n1,é\n"))                              ; expect: (("a" "b") ("1" "é"))
(show (rows "\xfeff;\"a\",\"b\"\r\n\r\n,\r\n1,\"é\""))  ; expect: (("a" "b") ("1" "é"))
(show (rows "a;b\r1;é\r \r" #\;))                       ; expect: (("a" "b") ("1" "é"))
(show (rows "sep=;\r\na;b\r\n1;é\r\n"))                 ; expect: (("a" "b") ("1" "é"))
(show (rows "\"a,\"\"b\"\"\n\nc\",5\" nail, x ,"))      ; expect: (("a,\"b\"\n\nc" "5\" nail" " x " ""))
(show (rows "") (records "") (rows "a;b" #\,))          ; expect: () () (("a;b"))
(show (records " name ,n,,\nx,1,,\ny,2\n"))  ; expect: (((name . "x") (n . "1")) ((name . "y") (n . "2")))

;; A row takes nothing of the next.
(define port (open-input-string "a,b\nrest"))
(show ((csv-generator port)) (read-line port))          ; expect: ("a" "b") "rest"

(define awkward '(("a,b" "\"" "\r\n") ("" "") (" ") ("x;y")))
(show (printed '((a 1.5 "b c") ("x;y")) #\;) (equal? (rows (printed awkward)) awkward))
; expect: "a;1.5;b c\n\"x;y\"\n" #t

;; A first row that looks like a sign to the reader is read back as it was written.
(define (survives? row) (equal? (rows (printed (list row))) (list row)))
(show (map survives? '(("a;b") ("a\tb") ("sep=;") ("sep=" "") ("\xfeff;a" "b"))))
; expect: (#t #t #t #t #t)

(show (records "a,b\n1\n"))
; expect: "csv-read-records: this row has 1 field and the first has 2, at line 2, column 1"
(show (rows "a,b\r\n\r\né,\"x\r\ny"))  ; expect: "csv-read: a quote that is never closed, at line 3, column 3"
(show (rows "a\n\"b\nc\"d,e"))         ; expect: "csv-read: text after a closing quote, at line 3, column 3"
(show (rows "a, \"b,c\""))  ; expect: "csv-read: white space before an opening quote, at line 1, column 3"
(show (rows "a;b\n1,5;2\n"))
; expect: "csv-read: the separator seems to be #\\;; give it as an argument, at line 1, column 2"
(show (records "a,b\n1,2\n\n1,2,3\n"))
; expect: "csv-read-records: this row has 3 fields and the first has 2, at line 4, column 1"
(show (records "a,a\n"))       ; expect: "csv-read-records: the first row names two columns"
(show (printed '((#f))))       ; expect: "csv-write: expected a string, a number or a symbol, got"

;; A row of blank symbols is not taken for an empty one.
(show (rows (printed '((|| | |)))))  ; expect: (("" " "))
