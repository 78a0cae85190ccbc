;; One type of hash table, under the names of Guile, R6RS and MIT Scheme.
(include "../text/support/show.scm")

(define table (make-hash-table 100))
(hash-set! table '(a) 1)
(hashq-set! table 'b 2)
(hashv-set! table 3 3)
(show (hash-ref table (list 'a)) (hash-ref table 'z) (hash-ref table 'z 0) (hashq-ref table 'b) (hashv-ref table 3))
; expect: 1 #f 0 2 3
(show (hash-map->list cons table) (hash-fold (lambda (key value sum) (+ value sum)) 0 table)
      (hash-count (lambda (key value) (odd? value)) table))
; expect: (((a) . 1) (b . 2) (3 . 3)) 6 2
(show (hashq-ref table '(a)))
; expect: #f
(hash-remove! table '(a))
(hashq-remove! table 'b)
(hash-for-each print table)  ; expect: 33
(hashv-remove! table 3)
(show (hash-table-size table))  ; expect: 0

(define numbers (make-eqv-hashtable 10))
(hashtable-set! numbers 1.5 'a)
(hashtable-update! numbers 2 list 'b)
(define copy (hashtable-copy numbers #t))
(hashtable-delete! numbers 1.5)
(show (hashtable? numbers) (hashtable-size numbers) (hashtable-contains? numbers 1.5) (hashtable-ref copy 1.5 #f))
; expect: #t 1 #f a
(show (hashtable-keys copy) (hashtable-values copy) (receive both (hashtable-entries numbers) both))
; expect: #(1.5 2) #(a (b)) (#(2) #((b)))
(hashtable-clear! copy)
(hash-clear! numbers)
(show (hash-table-count copy) (hash-table-count numbers))  ; expect: 0 0

(define (finds-equal-key? table)
  (hash-table/put! table (string #\a) #t)
  (and (hash-table-contains? table (string #\a)) (hash-table/get table (string #\a) #f)))
(show (map finds-equal-key?
           (list (make-equal-hash-table) (make-string-hash-table) (make-hashtable equal-hash equal?)
                 (make-hashtable string-hash string=?) (make-eq-hashtable) (make-strong-eqv-hash-table)
                 (make-hashtable symbol-hash eq?))))
; expect: (#t #t #t #t #f #f #f)

(define (finds-a-copy? make)
  (let ((table (make))) (hash-table-set! table (list 1) #t) (hash-table-exists? table (list 1))))
(show (map finds-a-copy? (list make-strong-eq-hash-table make-eq-hash-table make-eqv-hash-table make-hash-table)))
; expect: (#f #f #f #t)
(show (let ((table (alist->hash-table '((a . 1))))) (hash-table-clear! table) (hash-table-size table)))
; expect: 0
