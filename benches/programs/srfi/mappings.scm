;;; Mappings and hashmaps (SRFI 146): an order book, shortest paths over a grid with a mapping as
;;; the frontier, and a count of words of which every version is kept.
(import (scheme base) (scheme write) (srfi 128) (srfi 146) (srfi 146 hash))

(define default (make-default-comparator))
(define integers (make-comparator exact-integer? = < number-hash))

(define (next-random seed) (modulo (* seed 48271) 2147483647))
(define (report name value) (display name) (display " ") (write value) (newline))

;; Offers stand at their prices, and a bid takes the cheapest that it can pay for.
(define (order-book orders)
  (let loop ((left orders) (seed 1) (book (mapping integers)) (turnover 0))
    (let ((price (modulo seed 50000)) (next (next-random seed)))
      (cond ((= left 0)
             (list (mapping-size book) (mapping-size (mapping-range< book 40000)) turnover))
            ((> (modulo next 3) 0)
             (loop (- left 1) (next-random next)
                   (mapping-update/default book price (lambda (count) (+ count 1)) 0) turnover))
            ((or (mapping-empty? book) (> (mapping-min-key book) price))
             (loop (- left 1) (next-random next) book turnover))
            (else
             (let* ((best (mapping-min-key book)) (count (mapping-ref book best)))
               (loop (- left 1) (next-random next)
                     (if (= count 1) (mapping-delete book best) (mapping-set book best (- count 1)))
                     (+ turnover best))))))))

;; The keys of the frontier are lists of a distance and a place.
(define (shortest-path side)
  (define (toll x y) (+ 1 (modulo (+ (* x x 7) (* y 13) (* x y)) 9)))
  (let loop ((frontier (mapping default (list 0 0 0) #t)) (settled (hashmap default)))
    (if (mapping-empty? frontier)
        (hashmap-ref settled (list (- side 1) (- side 1)))
        (let*-values (((frontier key value) (mapping-pop frontier))
                      ((distance x y) (apply values key)))
          (define (offer frontier x y)
            (if (and (< -1 x side) (< -1 y side) (not (hashmap-contains? settled (list x y))))
                (mapping-set frontier (list (+ distance (toll x y)) x y) #t)
                frontier))
          (if (hashmap-contains? settled (cdr key))
              (loop frontier settled)
              (loop (offer (offer (offer (offer frontier (+ x 1) y) (- x 1) y) x (+ y 1)) x (- y 1))
                    (hashmap-set settled (cdr key) distance)))))))

(define (word seed) (number->string (modulo (* (modulo seed 211) (modulo seed 97)) 9000)))

(define (count-words count)
  (let loop ((left count) (seed 7) (counts (hashmap default)) (versions '()))
    (if (> left 0)
        (loop (- left 1) (next-random seed)
              (hashmap-update/default counts (word seed) (lambda (count) (+ count 1)) 0)
              (if (= (modulo left 5000) 0) (cons counts versions) versions))
        (let ((sorted (alist->mapping default (hashmap->alist counts))))
          (list (apply + (map (lambda (old) (hashmap-ref/default old "0" 0)) versions))
                (hashmap-size (hashmap-difference counts (list-ref versions 3)))
                (mapping-max-key sorted)
                (mapping-fold (lambda (word count sum) (+ count sum)) 0
                              (mapping-filter (lambda (word count) (odd? count)) sorted)))))))

(report "order book" (order-book 100000))
(report "shortest path" (shortest-path 100))
(report "words" (count-words 100000))
