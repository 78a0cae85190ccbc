;; A file without imports sees both kinds of regular expression, and one `regexp-match?`.
(write (map regexp-match? (list (regexp-search "a" "a") (string-match "a" "a") (vector "a" 1) #f)))
; expect: (#t #t #f #f)
