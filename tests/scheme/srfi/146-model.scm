;; Random operations on old and new versions of mappings and hashmaps agree with sorted lists.
(import (scheme base) (scheme write) (srfi 1) (srfi 128) (srfi 132) (srfi 146) (srfi 146 hash))

(define seed 1)
(define (random bound)
  (set! seed (modulo (* seed 48271) 2147483647))
  (modulo seed bound))

(define keys (make-comparator exact-integer? = < (lambda (n) (quotient n 2))))
(define (sorted alist) (list-sort (lambda (a b) (< (car a) (car b))) alist))
(define (only-in a b) (remove (lambda (pair) (assv (car pair) b)) a))

;; Each version is a list of a mapping, a hashmap and the model.
(define versions (make-vector 4 (list (mapping keys) (hashmap keys) '())))

(define (step turn a b key)
  (define (each on-mapping on-hashmap model . more)
    (list (apply on-mapping (first a) (if (null? more) (list (first b)) more))
          (apply on-hashmap (second a) (if (null? more) (list (second b)) more))
          (sorted model)))
  (let ((x (third a)) (y (third b)) (odd-key? (lambda (key value) (odd? key))))
    (case (random 20)
      ((0 1) (each mapping-union hashmap-union (append x (only-in y x))))
      ((2) (each mapping-intersection hashmap-intersection (only-in x (only-in x y))))
      ((3) (each mapping-difference hashmap-difference (only-in x y)))
      ((4) (each mapping-xor hashmap-xor (append (only-in x y) (only-in y x))))
      ((5) (list (mapping-filter odd-key? (first a)) (hashmap-filter odd-key? (second a))
                 (filter (lambda (pair) (odd? (car pair))) x)))
      ((6 7 8) (each mapping-delete hashmap-delete (alist-delete key x) key))
      (else (each mapping-set hashmap-set (alist-cons key turn (alist-delete key x)) key turn)))))

(do ((turn 0 (+ turn 1))
     (agreed 0
             (let* ((at (random 4))
                    (other (vector-ref versions (random 4)))
                    (new (step turn (vector-ref versions at) other (random 40))))
               (vector-set! versions at new)
               (if (and (equal? (mapping->alist (first new)) (third new))
                        (equal? (sorted (hashmap->alist (second new))) (third new))
                        (= (mapping-size (first new)) (hashmap-size (second new))
                           (length (third new))))
                   (+ agreed 1)
                   agreed))))
    ((= turn 250) (write agreed) (newline)))  ; expect: 250
