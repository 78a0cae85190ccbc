;; MIT Scheme's procedures on lists, strings and tables. The answers are those of MIT Scheme.
(declare (usual-integrations))
(define (show value) (write value) (newline))

(show (list (sublist '(a b c d) 1 3) (except-last-pair '(1 2 3)) (reduce-left - 0 '(1 2 3))
            (del-assq 'a '((a . 1) (b . 2))) (make-initialized-vector 3 -) (vector-tail #(1 2 3) 1)))
; expect: ((b c) (1 2) -4 ((b . 2)) #(0 -1 -2) #(2 3))
(show (list (string 1 'a "b" #\c) (string-search-forward "b" "abcb" 2) (string-search-all "b" "abcb")
            (string-pad-left "12" 4) (string-trim " a ") (string-head "abc" 2) (symbol-append 'a 'b)))
; expect: ("1abc" 3 (1 3) "  12" "a" "ab" ab)
(show (list ((string-splitter) " a b  c") ((string-splitter 'delimiter #\, 'allow-runs? #f) "a,,b")
            ((string-joiner* 'infix ", ") '("a" "b")) (char->digit #\b 16) (digit->char 7 10)))
; expect: (("a" "b" "c") ("a" "" "b") "a, b" 11 #\7)
(show (list (round->exact 2.5) (integer-floor -7 2) (integer-ceiling 7 2) (cube 3) (fix:+ 1 2)))
; expect: (2 -4 4 27 3)

(2d-put! 'add 'rational 1)
(2d-put! 'add 'complex 2)
(show (list (2d-get 'add 'complex) (2d-get 'sub 'complex) (2d-get-alist-y 'rational)))
; expect: (2 #f ((add . 1)))
(define table (make-1d-table))
(1d-table/put! table 'a 1)
(show (list (1d-table/get table 'a 0) (1d-table/get table 'b 0)))   ; expect: (1 0)
(define counts (make-equal-hash-table))
(hash-table-intern! counts "a" (lambda () 1))
(show (hash-table-intern! counts "a" (lambda () 2)))                ; expect: 1
(show (call-with-escape-continuation (lambda (leave) (+ 1 (leave 5)))))   ; expect: 5
