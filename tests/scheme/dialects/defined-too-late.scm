;; A macro that has been expanded cannot be undone, so the definition is refused.
(define (main) (cut list 1))
(load (string-append "late/" "cut"))
; expect error: syntax
