;; A count, a colon or an at sign changes a directive as in Chez Scheme.
(include "support/show.scm")

(show (format "~:{~a=~a;~}" '((a 1) (b 2))))         ; expect: "a=1;b=2;"
(show (format "~:{~a~^=~a;~}" '((1) (2 3 4))))       ; expect: "12=3;"
(show (format "~a:~@{ ~a~^,~}" 0 1 2))               ; expect: "0: 1, 2"
(show (format "~:@{~a=~a;~}" '(1 2) '(3 4)))         ; expect: "1=2;3=4;"
(show (format "~{~a~@{-~a~}~}é" '(1 2 3)))           ; expect: "1-2-3é"
(show (format "~2{~a~}" '(1 2 3)))                   ; expect: "12"
(show (format "~{~3,'}d~~~}" '(1 2)))                ; expect: "}}1~}}2~"
(show (format "~@? ~a" "<~a>" 1 2))                  ; expect: "<1> 2"
(show (format "a~5tb~%abcd~2te"))                    ; expect: "a    b\nabcd e"
(show (format "~2&a~0&b~3&c"))                       ; expect: "\nab\n\n\nc"
(show (format "~@c" #\a))                            ; expect: "#\\a"
(show (format "~{~a" '(1)))                          ; expect: "format: ~{ without ~} in"
(show (format "~:{~a~}" '(1)))                       ; expect: "format: expected a list, got"
