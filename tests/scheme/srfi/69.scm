;; SRFI 69: the operations, each equivalence, and walks in the order of insertion.
(import (scheme base) (scheme write) (scheme char) (srfi 69))
(include "../show.scm")

(define table (alist->hash-table '((b . 1) ("a" . 2) ((c) . 3) (b . 4))))
(show (hash-table->alist table))  ; expect: ((b . 1) ("a" . 2) ((c) . 3))
(show (list (hash-table? table) (hash-table? '#()) (hash-table-size table)))  ; expect: (#t #f 3)
(show (list (hash-table-ref table (string #\a)) (hash-table-ref table 'z (lambda () 0))))
; expect: (2 0)
(show (list (hash-table-ref table 'b list -) (hash-table-ref/default table 'z 'none)))
; expect: (-1 none)
(hash-table-delete! table 'b)
(hash-table-set! table 'b 5)
(hash-table-update! table (list 'c) -)
(hash-table-update! table 'd - (lambda () 6))
(hash-table-update!/default table 'e - 7)
(show (hash-table-keys table))  ; expect: ("a" (c) b d e)
(show (hash-table-values table))  ; expect: (2 -3 5 -6 -7)
(show (hash-table-fold table (lambda (key value sum) (+ value sum)) 0))  ; expect: -9
(define copy (hash-table-copy table))
(hash-table-walk table (lambda (key value) (hash-table-delete! table key)))
(show (list (hash-table-size table) (hash-table-exists? copy 'b)))  ; expect: (0 #t)
(show (hash-table-values (hash-table-merge! (alist->hash-table '((e . 0))) copy)))
; expect: (-7 2 -3 5 -6)

(define (distinct keys . arguments)
  (hash-table-keys (apply alist->hash-table (map list keys) arguments)))
(show (distinct (list 'a 'a (list 1) (list 1)) eq?))  ; expect: (a (1) (1))
(show (distinct (list (expt 2 70) (expt 2 70) 1 1.0 +nan.0 (- +nan.0)) eqv?))
; expect: (1180591620717411303424 1 1.0 +nan.0)
(show (distinct (list (vector 1 "x") (vector 1 "x") (bytevector 1) #u8(1))))
; expect: (#(1 "x") #u8(1))
(show (distinct '("a" "A" "a") string=? string-hash))  ; expect: ("a" "A")
(show (distinct '("a" "A" "b") string-ci=?))  ; expect: ("a" "b")
(show (distinct '(1 1.0 0 -0.0 1/2 0.5) =))  ; expect: (1 0 1/2)
(define (same-parity? a b) (eq? (odd? a) (odd? b)))
(show (distinct '(1 2 3 4) same-parity? (lambda (n) (modulo n 2))))  ; expect: (1 2)
(show (distinct '(1 2 3 4) same-parity? (lambda (n bound) 0)))  ; expect: (1 2)
(show (eq? (hash-table-equivalence-function (make-hash-table eqv?)) eqv?))  ; expect: #t
(show (eq? (hash-table-hash-function (make-hash-table string-ci=?)) string-ci-hash))  ; expect: #t

(define once-wide (string #\x3bb #\b))
(string-set! once-wide 0 #\a)
(show (list (= (hash once-wide) (hash "ab")) (= (string-ci-hash "aB") (string-ci-hash "Ab"))))
; expect: (#t #t)
(show (list (hash 'a 1) (< -1 (hash-by-identity table 7) 7)))  ; expect: (0 #t)
(define (ring . items)
  (set-cdr! (list-tail items (- (length items) 1)) items)
  items)
(show (length (distinct (list (ring 1 2) (ring 1 2 1 2) (ring 2 1)))))  ; expect: 2

(show-error (hash-table-ref copy 'z))  ; expect: hash-table-ref: no value for the key z
(show-error (hash-table-update! copy 'z -))  ; expect: hash-table-update!: no value for the key z
(show-error (hash-table-set! '() 1 2))  ; expect: hash-table-set!: expected a hash table, got ()
(show-error (hash-table-exists? (make-hash-table string=?) 'a))
; expect: hash-table-exists?: expected a string, got a
(show-error (hash 'a 0))  ; expect: hash: expected a positive bound, got 0
