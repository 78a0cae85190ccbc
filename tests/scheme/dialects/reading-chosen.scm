; options: --dialect chez
(define to (make-string 5 #\-))
(string-copy! "hello" 0 to 0 4)
(display to)  ; expect: hell-
