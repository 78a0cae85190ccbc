;; The names from other Schemes that a program without `import` sees.
(include "../text/support/show.scm")

(show (1+ 1) (1- 1) (-1+ 1) (add1 1.5) (sub1 0))  ; expect: 2 0 0 2.5 -1
(show (map div '(7 -7 7 -7 7.5) '(2 2 -2 -2 2)) (map mod '(7 -7 7 -7 7.5) '(2 2 -2 -2 2)))
; expect: (3 -4 -3 4 3.0) (1 1 1 1 1.5)
(show (random 1) (inexact? (random 1.0)) (< -1 (random 2.5) 2.5) (random 0))
; expect: 0 #t #t "random: expected a positive limit, got"
(show (logand 6 3) (logior 6 3) (logxor 6 3) (lognot 0) (ash 1 4))  ; expect: 2 7 5 -1 16

(show (fold-left list 0 '(1 2)) (fold-left list 0 '(1 2) '(a b)))  ; expect: ((0 1) 2) ((0 1 a) 2 b)
(show (list-head '(1 2 3) 2) (list-index even? '(1 2)) (assp even? '((1 . a) (2 . b))))
; expect: (1 2) 1 (2 . b)
(show (list-head '(1) 2))  ; expect: "list-head: expected a count from 0 to 1, got"
(show (remq 'a '(a b a)) (remv 1.5 '(1.5 2)) (remp odd? '(1 2)) (andmap < '(1) '(2)) (ormap odd? '(2)))
; expect: (b) (2) (2) #t #f
(show (sort '(3 1 2) <) (sort > '(3 1 2)) (sort (vector 2 1) <))  ; expect: (1 2 3) (3 2 1) #(1 2)
(define numbers (list 3 1 2))
(define row (vector 3 1 2))
(show (sort! numbers <) numbers (sort! < row) row)  ; expect: (1 2 3) (1 2 3) #(1 2 3) #(1 2 3)

(show (string-split "a,,b" #\,) (string-split "a::b:" "::") (string-split " a \n b ") (string-split "" #\,))
; expect: ("a" "" "b") ("a" "b:") ("a" "b") ("")
(show (get-line (open-input-string "a\nb")) (read-lines (open-input-string "a\nb\n")))
; expect: "a" ("a" "b")
(show (with-output-to-string (lambda () (print 1 "a" #\b))) (call-with-output-string (cut pp '(a) <>)))
; expect: "1ab\n" "(a)\n"
(load-option 'format)
(show (load-option "format"))  ; expect: "load-option: expected a symbol, got"
(printf "~:d ~,2f~%" 1234 0.5)  ; expect: 1,234 0.50
(force-output)
(show (errorf 'who "~a left" 3) (errorf #f "plain"))  ; expect: "who: 3 left" "plain"

(define (from n) (cons-stream n (begin (display "!") (from (+ n 1)))))
(define naturals (from 0))
(show (stream-car (stream-cdr naturals)) (stream-first (stream-rest naturals)))  ; expect: !1 1
(show (stream-pair? naturals) (stream-pair? '(1)) (stream-null? the-empty-stream) (empty-stream? stream-nil))
; expect: #t #f #t #t

(show (identity 1) (void) nil true false ((λ (x) x) 2) (symbol? (gensym)))
; expect: 1 #<unspecified> () #t #f 2 #t
(show (inexact? (runtime)) (exact-integer? (real-time)) (> (current-milliseconds) 1e12) (program-arguments))
; expect: #t #t #t ("names.scm")

(define depth 0)
(define (current-depth) depth)
(show (fluid-let ((depth 1)) (current-depth)) (call/cc (lambda (k) (fluid-let ((depth 2)) (k depth)))) depth)
; expect: 1 2 0
(while (< depth 3) (set! depth (+ depth 1)))
(show depth)  ; expect: 3
