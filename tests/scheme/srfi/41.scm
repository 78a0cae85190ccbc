;; SRFI 41: what each procedure gives, and how little it forces.
(import (scheme base) (scheme write) (srfi 41))
(include "../show.scm")
(define (show-stream stream) (show (stream->list 8 stream)))

(define naturals (stream-from 0))
(define fibs (stream-cons 0 (stream-cons 1 (stream-map + fibs (stream-cdr fibs)))))
(show-stream fibs)  ; expect: (0 1 1 2 3 5 8 13)
(show (map stream? (list stream-null fibs (stream-cdr fibs) '())))  ; expect: (#t #t #t #f)
(show (list (stream-null? '()) (stream-pair? '(1)) (stream-null? (stream))))  ; expect: (#f #f #t)
(show-stream (stream-append (stream 1) stream-null (list->stream '(2 3)) (stream-constant 'a 'b)))
; expect: (1 2 3 a b a b a)
(show-stream (stream-concat (stream-map (lambda (n) (stream-range n 0)) naturals)))
; expect: (1 2 1 3 2 1 4 3)
(show-stream (stream-take 3 (stream-drop 2 (stream-filter odd? naturals))))  ; expect: (5 7 9)
(show-stream (stream-take-while (lambda (n) (< n 40))
                                (stream-drop-while odd? (stream-iterate (lambda (n) (* n 2)) 5))))
; expect: (10 20)
(show-stream (stream-scan * 1 (stream-range 1 7 2)))  ; expect: (1 1 3 15)
(show-stream (stream-zip naturals (port->stream (open-input-string "ab")) fibs))
; expect: ((0 #\a 0) (1 #\b 1))
(show-stream (stream-unfold square (lambda (n) (< n 4)) (lambda (n) (+ n 1)) 1))  ; expect: (1 4 9)
(show (list (stream-fold list 0 (stream 1 2)) (stream-ref fibs 30)))  ; expect: (((0 1) 2) 832040)
(stream-for-each (lambda (a b) (show (list a b))) (stream 'x) naturals)  ; expect: (x 0)
(let-values (((evens odds)
              (stream-unfolds (lambda (n)
                                (cond ((> n 4) (values n '() '()))
                                      ((even? n) (values (+ n 1) (list n) #f))
                                      (else (values (+ n 1) #f (list n)))))
                              0)))
  (show (map stream->list (list evens odds))))  ; expect: ((0 2 4) (1 3))

(show-stream (stream-of (list a b) (a in naturals) (odd? a) (top is (+ a 1))
                        (b in (stream-range a top 1/2))))
; expect: ((1 1) (1 3/2) (3 3) (3 7/2) (5 5) (5 11/2) (7 7) (7 15/2))
(define (shape s)
  (stream-match s (() 'none) ((_) 'one) ((a b . _) (= a b) 'twins) ((a . rest) (stream-car rest))))
(show (map shape (list (stream) (stream (car '())) (stream 1 1 2) fibs)))
; expect: (none one twins 1)
(show-stream (stream-let down ((n 2)) (if (< n 0) stream-null (stream-cons n (down (- n 1))))))
; expect: (2 1 0)

;; An element is computed at most once, through however many streams it is seen.
(define calls 0)
(define counted (stream-map (lambda (n) (set! calls (+ calls 1)) n) (stream-range 0 5)))
(show (list (stream-length (stream-reverse (stream-append counted counted))) calls))
; expect: (10 0)
(show (let* ((a (stream-ref (stream-take 4 counted) 2)) (b (stream-ref counted 2)))
        (list a b calls)))
; expect: (2 2 1)

;; A stream whose computation fails can be forced again, also through one that took its place.
(define tries 0)
(define-stream (flaky) (set! tries (+ tries 1)) (if (= tries 1) (error "once") (stream tries)))
(define inner (flaky))
(define outer ((stream-lambda () inner)))
(show-error (stream-car outer))  ; expect: once
(show (list (stream-car inner) (stream-car outer)))  ; expect: (2 2)

(show-error (stream-car stream-null))  ; expect: stream-car: the stream is empty
(show-error (stream-cdr '(1)))  ; expect: stream-cdr: expected a stream, got (1)
(show-error (stream-ref (stream 1) 1))  ; expect: stream-ref: the stream ends before the index 1
(show-error (stream-take -1 fibs))  ; expect: stream-take: the count is negative: -1
(show-error (stream-length (stream-cons 1 2)))
; expect: stream-cons: expected a stream as the rest, or from a stream-lambda, got 2
