;; SRFI 146: mappings, and hashmaps whose keys collide.
(import (scheme base) (scheme write) (srfi 128) (srfi 146) (srfi 146 hash))
(include "../show.scm")
(define (show-mapping mapping) (show (mapping->alist mapping)))

(define default (make-default-comparator))
(define m (mapping default 'c 3 'a 1 'b 2 'a 9))
(show-mapping (mapping-set m 'd 4 'a 0))  ; expect: ((a . 0) (b . 2) (c . 3) (d . 4))
(show-mapping (mapping-adjoin (mapping-delete m 'b 'z) 'a 5))  ; expect: ((a . 1) (c . 3))
(show-mapping (mapping-replace (mapping-update m 'b -) 'z 1))  ; expect: ((a . 1) (b . -2) (c . 3))
(show (list (mapping-ref m 'a) (mapping-ref m 'z list) (mapping-ref m 'c list -)))
; expect: (1 () -3)
(show (mapping-ref/default (mapping default 1 'one) 1.0 #f))  ; expect: one
(show-values (mapping-find (lambda (key value) (> value 1)) m list))  ; expect: (b 2)
(let-values (((rest key value) (mapping-pop m))) (show (list (mapping-keys rest) key value)))
; expect: ((b c) a 1)
(let-values (((new result)
              (mapping-search m 'b list (lambda (key value update remove) (update 'z 0 value)))))
  (show (list (mapping-keys new) result)))  ; expect: ((a c z) 2)
(show (map mapping-keys (call-with-values (lambda () (mapping-split m 'b)) list)))
; expect: ((a) (a b) (b) (b c) (c))
(show (list (mapping-key-predecessor m 'b list) (mapping-key-successor m 'bb list)
            (mapping-key-successor m 'c list) (mapping-max-value m)))  ; expect: (a c () 3)
(show (mapping-fold/reverse (lambda (key value keys) (cons key keys)) '() m))  ; expect: (a b c)
(show (mapping-keys (mapping-catenate default m 'm 0 (mapping/ordered default 'x 1 'y 2))))
; expect: (a b c m x y)
(show-mapping (mapping-map (lambda (key value) (values (- value) key)) default m))
; expect: ((-3 . c) (-2 . b) (-1 . a))
(show (list (mapping<? default (mapping-delete m 'a) m) (mapping<=? default (mapping-set m 'a 2) m)
            (<? mapping-comparator m (mapping-set m 'c 4))))  ; expect: (#t #f #t)

(define colliding (make-comparator exact-integer? = #f (lambda (n) (modulo n 2))))
(define h (alist->hashmap colliding '((1 . a) (3 . b) (5 . c) (2 . d))))
(show (map (lambda (key) (hashmap-ref/default (hashmap-set (hashmap-delete h 3) 1 'z) key #f))
           '(1 2 3 5)))
; expect: (z d #f c)
(show (list (hashmap-size h) (hashmap-count (lambda (key value) (odd? key)) h)))  ; expect: (4 3)
(show (hashmap-ref (hashmap hashmap-comparator h 'found) (hashmap-set h 5 'c)))  ; expect: found

;; A key that is compared by identity may change.
(define key (list 1))
(define by-identity (hashmap (make-eq-comparator) key 'still (list 1) 'other))
(set-car! key 2)
(show (hashmap-ref by-identity key))  ; expect: still

(show-error (mapping-ref m 'z))  ; expect: mapping-ref: no value for the key z
(show-error (mapping default 'a))  ; expect: mapping: no value follows the key a
(show-error (mapping colliding))
; expect: mapping: expected a comparator with an order, got #<comparator>
(show-error (mapping/ordered default 2 'a 1 'b))
; expect: mapping/ordered: the keys are not in order: 2 1
(show-error (mapping-min-key (mapping default)))  ; expect: mapping-min-key: the mapping is empty
(show-error (hashmap-set h 'a 1))
; expect: hashmap-set: expected an object of the comparator's type, got a
(show-error (hashmap-size m))  ; expect: hashmap-size: expected a hashmap, got #<mapping>
