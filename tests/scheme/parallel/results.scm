;; What a task makes comes back whole, and what existed before keeps its identity. No task here
;; falls back.
;; options: --stress workers --jobs 2
(import (scheme base) (scheme write) (scheme lazy) (kont parallel) (srfi 4) (srfi 69)
        (only (kont) string->uninterned-symbol))
(include "../show.scm")

(define (in-worker thunk) (car (par-map (lambda (thunk) (thunk)) (list thunk))))

(define-record-type point (make-point x y) point? (x point-x set-point-x!) (y point-y))

(define old (list (list 1) (string #\a) (vector 1) (make-point 1 2) car in-worker
                  (make-vector 200000 'large) (current-output-port)))
(show (map eq? old (par-map values old)))  ; expect: (#t #t #t #t #t #t #t #t)
(show (map eq? old (map car (par-map list old))))  ; expect: (#t #t #t #t #t #t #t #t)

(show (in-worker (lambda () (list (expt 7 30) (- (expt 2 64)) (/ 2 3) (* 1e100 2.) (* 2 +i)))))
; expect: (22539340290692258087863249 -18446744073709551616 2/3 2.0e+100 +2i)
(show (in-worker (lambda () (list (string #\a) (string #\λ) (bytevector 1 2) (f64vector 0.5)))))
; expect: ("a" "λ" #u8(1 2) #f64(0.5))
(show (in-worker (lambda () (list (make-vector 2 0.5) (make-vector 2 -1) (vector) (string)))))
; expect: (#(0.5 0.5) #(-1 -1) #() "")
(show (vector-ref (in-worker (lambda () (make-vector 200000 (list 'large)))) 199999))  ; expect: (large)

;; Raw bytes that look like pointers and symbols are left alone.
(show (in-worker (lambda () (u64vector #x8000000000000001 #x800000000000001d #x40d))))
; expect: #u64(9223372036854775809 9223372036854775837 1037)

;; Hot loops read an old vector of flonums and fill a new one. Its elements have every low byte.
(define steps (let ((v (make-vector 300 0.))) (vector-fill! v (/ 1. 4503599627370496) 1) v))
(define (ramp start)
  (let ((v (make-vector 300 start)))
    (do ((turn 0 (+ turn 1))) ((= turn 40) v)
      (do ((at 1 (+ at 1))) ((= at 300))
        (vector-set! v at (- (vector-ref v (- at 1)) (vector-ref steps at)))))))
(show (equal? (par-map ramp '(-1. 1.5)) (map ramp '(-1. 1.5))))  ; expect: #t

;; Sharing and cycles survive, and the copy can be changed.
(show (in-worker (lambda () (let ((ring (list 1 2))) (set-cdr! (cdr ring) ring) ring))))
; expect: #0=(1 2 . #0#)
(let ((twins (in-worker (lambda () (let ((one (make-point 1 2))) (cons one one))))))
  (set-point-x! (car twins) 'changed)
  (show (point-x (cdr twins))))  ; expect: changed

;; Closures share the variables that they have shared, old or new.
(define (make-account balance) (cons (lambda (n) (set! balance (+ balance n))) (lambda () balance)))
(let ((accounts (par-map make-account '(10 20))))
  ((caar accounts) 5)
  (show (map (lambda (account) ((cdr account))) accounts)))  ; expect: (15 20)
(let* ((total 0) (adders (par-map (lambda (n) (lambda () (set! total (+ total n)))) '(1 2))))
  (for-each (lambda (add) (add)) adders)
  (show total))  ; expect: 3
(show (map force (par-map (lambda (n) (delay (* n n))) '(2 3))))  ; expect: (4 9)
(show (error-object-irritants (in-worker (lambda () (guard (e (#t e)) (error "no" 1 2))))))
; expect: (1 2)

;; Workers number their new symbols independently.
(define (name n) (string->symbol (string-append "s" (number->string n))))
(let ((symbols (par-map name '(1 2 3 4 1 2 3 4))))
  (show (map eq? symbols (map name '(1 2 3 4 1 2 3 5)))))  ; expect: (#t #t #t #t #t #t #t #f)
(let ((pairs (par-map (lambda (n) (let ((s (string->uninterned-symbol "g"))) (cons s s))) '(1 2))))
  (show (list (eq? (caar pairs) (cdar pairs)) (eq? (caar pairs) (car (cadr pairs))) (eq? (caar pairs) 'g))))
; expect: (#t #f #f)

;; A table finds its keys, though their addresses and numbers have changed.
(define (table-of same? keys)
  (let ((table (make-hash-table same?)))
    (for-each (lambda (key) (hash-table-set! table key key)) keys)
    (cons table keys)))
(define (finds-all? made)
  (equal? (map (lambda (key) (hash-table-ref/default (car made) key #f)) (cdr made)) (cdr made)))
(define (keys-from n)
  (name (- n))
  (list (name n) (list (name (+ n 1))) (vector (name (+ n 2))) (make-point n n) (car old) n "text"))
(show (map finds-all? (par-map (lambda (same? n) (table-of same? (keys-from n)))
                               (list eq? eqv? equal? equal? eq?) '(100 200 300 400 500))))
; expect: (#t #t #t #t #t)
