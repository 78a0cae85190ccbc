;; A program's generator may hand an index to the one that it expands into.
(import (scheme base) (scheme write) (srfi 42))
(include "../text/support/show.scm")

(define-syntax :numbered
  (syntax-rules ()
    ((_ next i variable (generator argument ...)) (generator next variable (index i) argument ...))))
(define-syntax numbered
  (syntax-rules () ((_ generator) (first-ec #f (:numbered i x generator) (if (= i 1)) x))))

(show (list-ec (:numbered i x (:list '(a b))) (cons i x)))  ; expect: ((0 . a) (1 . b))
(show (list-ec (:numbered i x (:let 'a)) (cons i x)))       ; expect: ((0 . a))
(show (numbered (:string "ab")) (numbered (:vector '#(a b))) (numbered (:integers)))
; expect: #\b b 1
(show (numbered (:range 5 9)) (numbered (:real-range 0 1 1/4)) (numbered (:char-range #\x #\z)))
; expect: 6 1/4 #\y
(show (numbered (:port (open-input-string "a b"))) (numbered (: '(a b)))
      (numbered (:dispatched (:-dispatch-ref) 3)))
; expect: b b 1
