;; Chez Scheme's older records, its tables and its conditions. The answers are those of Chez.
(import (chezscheme))
(define (show value) (write value) (newline))

(define-record point (x (immutable y) (mutable double z)) ((sum (+ x y))))
(define-record plain (a))
(define-record named plain (name) () ((constructor new-named) (predicate is-named?) (prefix "n:")))
(define p (make-point 1 2 3.5))
(define n (new-named 1 'first))
(set-point-x! p 10)
(set-n:name! n 'second)
(show (list (point-x p) (point-sum p) (point? p) (plain-a n) (n:name n) (is-named? p)
            (record? n (type-descriptor plain))))   ; expect: (10 3 #t 1 second #f #t)

(define-structure (tree left right) ((size (+ left right))))
(define t (make-tree 1 2))
(set-tree-left! t 5)
(show (list t (tree-size t) (tree? t) (tree? (vector 'tree))))   ; expect: (#(tree 5 2 3) 3 #t #f)

(define (calculate form)
  (record-case form
    ((add plus) (a b) (+ a b))
    (all (first . others) others)
    (else 'unknown)))
(show (map calculate '((plus 1 2) (all 1 2 3) (none))))   ; expect: (3 (2 3) unknown)

;; A cell stays the key's own as the table grows, and a copy shares none.
(define table (make-eqv-hashtable))
(hashtable-set! table 'a 1)
(define cell (hashtable-cell table 'a 0))
(do ((key 0 (+ key 1))) ((= key 100)) (hashtable-update! table key add1 key))
(set-cdr! cell 2)
(define copy (hashtable-copy table #t))
(hashtable-update! table 'a add1 0)
(show (list cell (hashtable-ref copy 'a #f) (hashtable-cell table 99 0) (hashtable-cell table 'new 0)
            (vector-length (hashtable-cells table))))   ; expect: ((a . 3) 2 (99 . 100) (new . 0) 102)

(define-syntax explain
  (syntax-rules () ((_ expression) (guard (c (#t (display-condition c) (newline))) expression))))
(explain (error 'f "bad" 1))                  ; expect: Exception in f: bad with irritant 1
(explain (error #f "bad" 1 "two"))            ; expect: Exception: bad with irritants (1 "two")
(explain (errorf 'f "~a is not ~s" 1 "two"))  ; expect: Exception in f: 1 is not "two"
(explain (warning 'f "odd"))                  ; expect: Warning in f: odd
(explain (raise 5))                           ; expect: Exception occurred with non-condition value 5
(explain (raise (make-who-condition 'f)))
; expect: Exception occurred with condition components:
; expect:   0. &who: f
(show (guard (c ((assertion-violation? c) (list (condition-message c) (condition-irritants c))))
        (assertion-violationf 'f "~a!" 1)))   ; expect: ("~a!" (1))
(warning 'f "no handler takes this")
(show 'continued)                             ; expect: continued
