;; The timeout ends a single search that would take minutes.
; options: --timeout 0.3
(import (scheme base) (srfi 115))
(define text (make-string 300000 #\a))
(do ((at 1 (+ at 1)) (state 1 (modulo (* state 75) 65537))) ((= at 300000))
  (when (odd? state) (string-set! text at #\b)))
(regexp-matches? '(: (* any) "a" (= 5000 ("ab")) "c") text)
; expect error: timeout
