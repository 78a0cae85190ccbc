;; SRFI 125, whose tables are those of SRFI 69.
(import (scheme base) (scheme write) (srfi 125) (srfi 128)
        (prefix (srfi 69) old:))
(include "../show.scm")
(define (show-table table) (show (hash-table->alist table)))

(define t (make-hash-table default-comparator))
(hash-table-set! t 1 'a '(2 "x") 'b 'gone 'c 1/2 'd)
(show (list (hash-table-delete! t 'gone 'absent) (old:hash-table-ref t (list 2 "x"))))
; expect: (1 b)

;; The first inexact key finds the exact one, in a frozen copy and in the middle of an update too.
(define frozen (hash-table-copy t))
(show (list (hash-table-ref frozen '(2.0 "x")) (hash-table-mutable? frozen)))
; expect: (b #f)
(hash-table-update! t 1/2 (lambda (old) (list old (hash-table-ref t 1.0))))
(hash-table-set! t 0.25 'e 1/4 'f)
(show-table t)  ; expect: ((1 . a) ((2 "x") . b) (1/2 d a) (0.25 . f))

(define squares
  (hash-table-unfold (lambda (n) (> n 4)) (lambda (n) (values n (* n n))) (lambda (n) (+ n 1)) 1
                     real-comparator))
(show (list (hash-table-intern! squares 2.0 list) (hash-table-intern! squares 5 list)))
; expect: (4 ())
(show-values (hash-table-pop! squares))  ; expect: (5 ())
(hash-table-prune! (lambda (key value) (= key 2)) squares)
(hash-table-map! + squares)
(show-values (hash-table-entries (hash-table-map - squares)))  ; expect: ((1 3 4) (-2 -12 -20))
(show (list (hash-table-count < squares) (hash-table-fold + 0 squares) (hash-table-fold squares + 0)
            (hash-table-find (lambda (key value) (and (= key 3) value)) squares list)))
; expect: (3 42 42 12)

(define other (hash-table eqv-comparator 'b 20 'c 30))
(for-each (lambda (combine!)
            (show-table (combine! (alist->hash-table '((a . 1) (b . 2)) eqv?) other)))
          (list hash-table-union! hash-table-intersection! hash-table-difference! hash-table-xor!))
; expect: ((a . 1) (b . 2) (c . 30))
; expect: ((b . 2))
; expect: ((a . 1))
; expect: ((a . 1) (c . 30))
(show (hash-table=? default-comparator other (hash-table eqv-comparator 'c 30.0 'b 20)))
; expect: #t

;; The room of a popped key is used again, also while an update of that key is under way.
(define stack (make-hash-table eq-comparator))
(define keys (list (list 1) (list 2) (list 3)))
(for-each (lambda (key) (hash-table-set! stack key 0)) keys)
(hash-table-update! stack (list-ref keys 2)
                    (lambda (old)
                      (hash-table-pop! stack)
                      (hash-table-pop! stack)
                      (hash-table-set! stack 'x 1 'y 2)
                      3))
(show (map (lambda (key) (hash-table-ref/default stack key #f)) (append keys '(x y))))
; expect: (0 #f 3 1 2)

(show-error (hash-table-pop! (hash-table-empty-copy other)))
; expect: hash-table-pop!: the table is empty
(show-error (hash-table-prune! eq? other))
; expect: hash-table-prune!: expected a mutable hash table, got #<hash-table>
