;; A generator that is resumed inside a new prompt each time keeps nothing of the earlier ones.
; options: --max-heap 2M
(import (scheme base) (scheme write) (ice-9 control))
(define (count-from n) (abort-to-prompt 'yield n) (count-from (+ n 1)))
(define next (lambda (ignored) (count-from 0)))
(define (resume) (next #f))
(define (take) (call-with-prompt 'yield resume (lambda (k n) (set! next k) n)))
(define (sum i total)
  (if (= i 3000)
      total
      (let* ((ballast (make-vector 1500 0)) (n (take)))
        (sum (+ i 1) (+ total n (vector-ref ballast 0))))))
(write (sum 0 0))  ; expect: 4498500
