;; A small function of C on two bytevectors, called from a hot loop.
(import (chezscheme))
(load-shared-object #f)
(define compare (foreign-procedure "memcmp" (u8* u8* size_t) int))
(define one (string->utf8 "abcdefgh"))
(define other (string->utf8 "abcdEFGH"))

(write (do ((n 0 (+ n 1)) (same 0 (if (= 0 (compare one other (fxand n 7))) (+ same 1) same)))
           ((= n 100000000) same)))
(newline)
