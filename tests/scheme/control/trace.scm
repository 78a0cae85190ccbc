;; A trace begins and ends in code that is hot, keeps tail calls, and survives an escape.
(define-library (counting)
  (import (scheme base))
  (export count-from down)
  (begin (define (down n) (if (= n 0) (values 'done n) (down (- n 1))))
         (define (count-from n) (down n))))
(import (scheme base) (scheme write) (kont trace) (counting))
(define (square x) (* x x))
(define (sum n) (do ((i 0 (+ i 1)) (s 0 (+ s (square i)))) ((= i n) s)))
(sum 3000)
(trace square)
(sum 1)
; expect: |(square 0)
; expect: |0
(write (untrace square)) (newline) ; expect: (square)
(sum 3000)

;; The library's own calls are seen too.
(trace down)
(count-from 2)
; expect: |(down 2)
; expect: |(down 1)
; expect: |(down 0)
; expect: |done
; expect:  0

(trace-define (deep n leave) (if (= n 0) (leave) (+ 1 (deep (- n 1) leave))))
(parameterize ((trace-output-port (open-output-string)))
  (call/cc (lambda (k) (deep 3 (lambda () (k 0))))))
(trace-let loop ((n 1)) (if (= n 0) 0 (+ 1 (loop (- n 1)))))
; expect: |(loop 1)
; expect: | (loop 0)
; expect: | 0
; expect: |1
(trace-do ((i 0 (+ i 1)) (same "s")) ((= i 1) same))
; expect: |(do 0 "s")
; expect: |(do 1 "s")
; expect: |"s"

;; A long loop stays at one depth.
(let ((port (open-output-string)))
  (parameterize ((trace-output-port port)) (count-from 500))
  (write (memv #\[ (string->list (get-output-string port))))) ; expect: #f
(newline)
