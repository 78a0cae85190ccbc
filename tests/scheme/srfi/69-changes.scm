;; A table stays right while its keys move, its entries are renumbered, and its procedures change it.
(import (scheme base) (scheme write) (srfi 1) (srfi 69) (only (kont) collect-garbage))
(include "../show.scm")

;; Runs the same random steps on a table and on a vector, and counts their disagreements.
(define (disagreements table make-key)
  (let ((keys (make-vector 300 #f)) (model (make-vector 300 #f)))
    (let loop ((step 0) (random 1) (wrong 0))
      (if (= step 3000)
          (+ wrong (abs (- (hash-table-size table) (count values (vector->list model)))))
          (let* ((at (modulo random 300))
                 (key (or (vector-ref keys at) (make-key at)))
                 (right? (eqv? (hash-table-ref/default table key #f) (vector-ref model at)))
                 (keep? (< (modulo (quotient random 300) 10) (if (< 1000 step 2000) 1 7))))
            (if keep? (hash-table-set! table key step) (hash-table-delete! table key))
            (vector-set! keys at (and keep? key))
            (vector-set! model at (and keep? step))
            ;; Garbage brings on minor collections.
            (make-bytevector 5000)
            (when (= (modulo step 1000) 999) (collect-garbage))
            (loop (+ step 1) (modulo (* random 48271) 2147483647) (if right? wrong (+ wrong 1))))))))
(define-record-type box (box content) box? (content unbox))
(show (disagreements (make-hash-table eq?) list))  ; expect: 0
(show (disagreements (make-hash-table eqv?) (lambda (n) (* n 65536))))  ; expect: 0
(show (disagreements (make-hash-table) (lambda (n) (if (odd? n) (box n) (list (box n))))))
; expect: 0
(show (disagreements (make-hash-table string=?) number->string))  ; expect: 0
(show (disagreements (make-hash-table = (lambda (n) (quotient n 8))) values))  ; expect: 0

(define (update-while change)
  (let ((table (alist->hash-table '((a . 1) (b . 2)))))
    (hash-table-update! table 'b (lambda (old) (change table) (* old 10)))
    (hash-table->alist table)))
(show (update-while (lambda (table) (hash-table-delete! table 'b))))  ; expect: ((a . 1) (b . 20))
(define (churn table)
  (hash-table-delete! table 'a)
  (hash-table-set! table 'c 3)
  (do ((n 0 (+ n 1))) ((= n 100))
    (hash-table-set! table n n)
    (hash-table-delete! table n)))
(show (update-while churn))  ; expect: ((b . 20) (c . 3))

(define key (list 1))
(define before (hash-by-identity key))
(collect-garbage)
(show (= before (hash-by-identity key)))  ; expect: #t
