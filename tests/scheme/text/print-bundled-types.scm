;; A bundled type does not print its insides, and an array prints as Guile's do.
(define (show x) (write x) (newline))
(show (delay (+ 1 2)))                            ; expect: #<promise>
(show (list (char-set #\a) (make-random-source))) ; expect: (#<char-set> #<random-source>)
(define-record-type promise (make-own state) own? (state own-state))
(show (make-own 1))                               ; expect: #<promise state: 1>

(define a (list->array 2 '((1 2 3) (4 "five" 6))))
(show a)                                          ; expect: #2((1 2 3) (4 "five" 6))
(show (transpose-array a 1 0))                    ; expect: #2((1 4) (2 "five") (3 6))
(show (make-array 0 2 1 2))                       ; expect: #3(((0 0)) ((0 0)))
(show (make-array 'x '(1 2) 1))                   ; expect: #2@1@0((x) (x))
(show (make-array 'x))                            ; expect: #0(x)
(show (make-array 0 2 0))                         ; expect: #2(() ())
(show (make-array 0 0 3))                         ; expect: #2:0:3()
(array-set! a a 1 1)
(show a)                                          ; expect: #0=#2((1 2 3) (4 #0# 6))

;; A cycle and sharing are found in a value that is too large to be walked as a tree.
(define (ending x) (let ((text (format #f "~s" x))) (string-take-right text 12)))
(define shared (list 'a))
(define long (append (iota 500) (list shared shared)))
(show (ending long))                              ; expect: "499 (a) (a))"
(set-cdr! shared (list-tail long 500))
(show (ending long))                              ; expect: " (a . #0#)))"
