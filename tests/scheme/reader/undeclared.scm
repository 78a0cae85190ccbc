;; A file that declares no dialect may use whatever has only one reading.
(define (show x) (write x) (newline))
(define (codes text) (map char->integer (string->list text)))
(define (refused? text) (guard (e (#t (read-error? e))) (read (open-input-string text)) #f))

(show '(#'a #`(#,b #,@c)))
; expect: ((syntax a) (quasisyntax ((unsyntax b) (unsyntax-splicing c))))
(show (map codes '("\033[" "\x1b[" "\x41;" "\u2588" "\U01F600" "\0")))
; expect: ((27 91) (27 91) (65) (9608) (128512) (0))
(show (map char->integer '(#\033 #\nul #\esc #\vtab #\soh #\nel #\U+41 #\a#\b)))
; expect: (27 0 27 11 1 133 65 97 98)
(show (map symbol->string '(a\x41;b \x31; a\b x' #{a b}# #:key #!optional { })))
; expect: ("aAb" "1" "a\\b" "x'" "a b" "#:key" "#!optional" "{" "}")
(show '(#3(a b) #vu8(1) #3vu8(7) #%car #3%car))
; expect: (#(a b b) #u8(1) #u8(7 7 7) ($primitive car) ($primitive 3 car))
(show '(#2((a) (b) (c)) #2u8((1)) #*01 #&(a)))  ; expect: (#2((a) (b) (c)) #2u8((1)) #*01 #&(a))
(show (eq? '#{g one} '#{g one}))  ; expect: #t
(show (map refused? '("\"\\u12\"" "\"\\03\"" "\\xd800;" "#{a" "#2((a) (b))" "#99999999999999(0)" "#&" "#4%a")))
; expect: (#t #t #t #t #t #t #t #t)
(show (eof-object? (car '(#!eof))))  ; expect: #t
#!eof
(show "the file has ended" ]
