;; A loop that is counted, vectorised or given flat vectors does just what its turns would.
(include "../show.scm")

(define (tabulate n f) (do ((v (make-vector n 0)) (i 0 (+ i 1))) ((= i n) v) (vector-set! v i (f i))))
(define (halves n) (tabulate n (lambda (i) (+ i 0.5))))
(define (numbers n) (tabulate n values))
(define (warm thunk) (do ((i 0 (+ i 1))) ((= i 6)) (thunk)))

;; The same work with a call in each turn, which keeps the loop as it is.
(define (slowly from to step!) (for-each step! (iota (- to from) from)))

;; Each distance at which a store and a load may overlap, in each direction.
(define (shift-up! v by) (do ((i 8 (+ i 1))) ((= i 56)) (vector-set! v i (+ (vector-ref v i) (vector-ref v (+ i by))))))
(define (shift-down! v by) (do ((i 55 (- i 1))) ((< i 8)) (vector-set! v i (+ (vector-ref v i) (vector-ref v (+ i by))))))
(define (overlaps-agree? make)
  (every (lambda (by)
           (let ((up (make 64)) (down (make 64)) (slow-up (make 64)) (slow-down (make 64)))
             (define (step! v i) (vector-set! v i (+ (vector-ref v i) (vector-ref v (+ i by)))))
             (shift-up! up by)
             (shift-down! down by)
             (slowly 8 56 (lambda (i) (step! slow-up i) (step! slow-down (- 63 i))))
             (equal? (list up down) (list slow-up slow-down))))
         (append (make-list 6 8) (iota 13 -6))))
(show (overlaps-agree? numbers))  ; expect: #t

(define (scale! to from x n) (do ((i 0 (+ i 1))) ((= i n)) (vector-set! to i (* x (vector-ref from i)))))
(define (smear! v by) (do ((i 8 (+ i 1))) ((= i 56)) (vector-set! v i (- (vector-ref v (+ i by)) 1.0))))
(show (every (lambda (by)
               (let ((fast (halves 64)) (slow (halves 64)))
                 (smear! fast by)
                 (slowly 8 56 (lambda (i) (vector-set! slow i (- (vector-ref slow (+ i by)) 1.0))))
                 (equal? fast slow)))
             (append (make-list 6 8) (iota 13 -6))))  ; expect: #t

;; An error comes at its own turn, after the stores of the earlier ones.
(define flat (halves 64))
(define short (halves 50))
(warm (lambda () (scale! flat flat 1.0 64)))
(show (guard (error (#t 'failed)) (scale! flat short 2.0 64)))  ; expect: failed
(show (vector-copy flat 48 52))  ; expect: #(97.0 99.0 50.5 51.5)

;; A flat vector holds any flonum, and is like any other vector to all that reads it.
(define tiny (halves 64))
(scale! tiny tiny 1e-100 64)
(define same (tabulate 64 (lambda (i) (* 1e-100 (+ i 0.5)))))
(show (list (equal? tiny same) (equal? same tiny) (equal? tiny flat) (= (equal-hash tiny) (equal-hash same))))
; expect: (#t #t #f #t)
(show (vector->list tiny 0 2))  ; expect: (5.0e-101 1.5e-100)
(show (equal? (vector-append tiny #(x)) (vector-append same #(x))))  ; expect: #t
(show (string=? (format #f "~s" tiny) (format #f "~s" same)))  ; expect: #t

;; Storing something else converts it back, with the boxes that some of its flonums need.
(vector-set! tiny 1 'other)
(show (vector-copy tiny 0 3))  ; expect: #(5.0e-101 other 2.5e-100)
(vector-set! tiny 1 1.0)
(scale! tiny tiny 2.0 64)
(show (vector-copy tiny 0 2))  ; expect: #(1.0e-100 2.0)
(vector-fill! flat 0 62)
(show (vector-copy flat 61))  ; expect: #(61.5 0 0)

;; Code that was compiled before there were flat vectors, or for plain ones, meets one.
(define (second-of v) (vector-ref v 1))
(define (put! v x) (vector-set! v 1 x))
(do ((v (numbers 20)) (i 0 (+ i 1))) ((= i 300)) (put! v (second-of v)))
(define late (halves 64))
(scale! late late 2.0 64)
(put! late 0.25)
(show (second-of late))  ; expect: 0.25
(put! late "text")
(show (vector-copy late 0 3))  ; expect: #(1.0 "text" 5.0)

;; An element that the loop reads each turn may be one that it writes.
(define (divide! v k) (do ((i 0 (+ i 1))) ((= i 40)) (vector-set! v i (/ (vector-ref v i) (vector-ref v k)))))
(warm (lambda () (divide! (halves 64) 50)))
(show (let ((v (halves 64))) (divide! v 19) (vector-copy v 19 22)))  ; expect: #(1.0 20.5 21.5)

;; Sums go on as bignums, and meet what is no fixnum.
(define (sum v start) (do ((i 0 (+ i 1)) (s start (+ s (vector-ref v i)))) ((= i (vector-length v)) s)))
(define (greatest v) (do ((i 0 (+ i 1)) (m 0 (max m (vector-ref v i)))) ((= i (vector-length v)) m)))
(warm (lambda () (sum (numbers 99) 0) (greatest (numbers 99))))
(show (sum (numbers 3000) 0))  ; expect: 4498500
(show (greatest (tabulate 99 (lambda (i) (if (= i 38) 1000 i)))))  ; expect: 1000
(show (sum (numbers 99) 1152921504606846000))  ; expect: 1152921504606850851
(show (sum (make-vector 64 576460752303423488) 0))  ; expect: 36893488147419103232
(show (sum (tabulate 64 (lambda (i) (if (= i 30) 0.5 1))) 0))  ; expect: 63.5

;; A counter that only rides along overflows at its own turn.
(define (ride n j) (do ((i 0 (+ i 1)) (j j (+ j 3))) ((= i n) j)))
(warm (lambda () (ride 100 0)))
(show (ride 100 1152921504606846800))  ; expect: 1152921504606847100

;; A global that a loop assigns is up to date when the loop fails.
(define total 0)
(define (gather! v n) (do ((i 0 (+ i 1))) ((= i n)) (set! total (+ total 1)) (set! total (+ total (vector-ref v i)))))
(warm (lambda () (gather! (numbers 50) 50)))
(set! total 0)
(show (guard (error (#t total)) (gather! (numbers 50) 60)))  ; expect: 1276

;; A division that has only met natural numbers meets a negative one.
(define (parts n d) (list (quotient n 10) (remainder n 8) (modulo n 7) (quotient n d) (modulo n d)))
(do ((i 0 (+ i 1))) ((= i 300)) (parts i 3))
(show (parts 1152921504606846975 3))  ; expect: (115292150460684697 7 0 384307168202282325 0)
(show (parts -25 3))  ; expect: (-2 -1 3 -8 2)
(show (parts 25 -3))  ; expect: (2 1 4 -8 -2)
