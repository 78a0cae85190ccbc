;; A walk guesses that the pairs of a list lie evenly spaced. It is right whatever the list is like.
(include "../show.scm")
(define (total l) (let walk ((l l) (n 0)) (if (pair? l) (walk (cdr l) (+ n (car l))) (cons n l))))
(define (halve l) (if (null? l) '() (cons (car l) (halve (cddr l)))))
(define (backwards n) (do ((n n (- n 1)) (l '() (cons n l))) ((= n 0) l)))
(define junk #f)
(define (spaced n gap)
  (do ((n n (- n 1)) (l '() (begin (set! junk (make-vector (gap n))) (cons n l)))) ((= n 0) l)))
(define (ending l tail) (set-cdr! (last-pair l) tail) l)
(define (without l at) (set-cdr! (list-tail l (- at 1)) (list-tail l (+ at 1))) l)
(do ((i 0 (+ i 1))) ((= i 300)) (total (iota 200)) (halve (iota 200)))

(define (shapes)
  (list (iota 100 1) (backwards 100) (spaced 100 (lambda (n) 3)) (spaced 100 (lambda (n) (modulo n 3)))
        (append (backwards 40) (iota 30 41) (cddr (cddr (iota 34 67))))))
(show (map total (shapes))) ; expect: ((5050) (5050) (5050) (5050) (5050))
(show (map (lambda (l) (total (halve l))) (shapes))) ; expect: ((2500) (2500) (2500) (2500) (2500))
(show (map length (shapes))) ; expect: (100 100 100 100 100)
; The pair that was cut out still lies where the next one is expected.
(show (map (lambda (l) (total (without l 49))) (shapes))) ; expect: ((5000) (5000) (5000) (5000) (5000))
(show (map (lambda (l) (memv 50 (without l 49))) (shapes))) ; expect: (#f #f #f #f #f)
(show (total (ending (iota 100 1) 'end))) ; expect: (5050 . end)
(show (guard (e (#t 'refused)) (halve (iota 99)))) ; expect: refused

; A search finds each element, and ends on a ring of any size with any handle.
(define (every-count n holds?) (or (< n 0) (and (holds? n) (every-count (- n 1) holds?))))
(define (ring size handle) (let ((l (iota (+ size handle)))) (ending l (list-tail l handle))))
(define (is-refused? thunk) (guard (e (#t #t)) (thunk) #f))
(show (every-count 39 (lambda (n) (eqv? n (car (memv n (iota 40))))))) ; expect: #t
(show (every-count 39 (lambda (n) (eqv? n (cdr (assv n (map cons (iota 40) (iota 40)))))))) ; expect: #t
(show (every-count 20 (lambda (size)
  (every-count 20 (lambda (handle)
    (let ((l (ring (+ size 1) handle)))
      (and (not (list? l))
           (pair? (memv (+ size handle) l))
           (is-refused? (lambda () (memv -1 l)))))))))) ; expect: #t
