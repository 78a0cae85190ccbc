;; `printf` points to Chez, whose `string-copy!` takes the source first.
(define to (make-string 5 #\-))
(string-copy! "hello" 0 to 0 4)
(printf "~a" to)
; expect error: syntax
