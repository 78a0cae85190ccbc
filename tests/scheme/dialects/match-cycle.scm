;; A circular list fits no repetition, and a long one still does.
(include "../text/support/show.scm")
(define (size list) (match list ((x ...) (length x)) (_ 'none)))
(show (size (circular-list 1 2)) (size (apply circular-list (iota 3000))) (size (iota 3000)))
; expect: none none 3000
