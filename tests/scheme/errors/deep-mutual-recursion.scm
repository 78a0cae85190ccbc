;; The lines and counts of the backtrace add up to all 60,002 pending calls.
(define (ping n) (if (= n 0) (car n) (+ 1 (pong (- n 1)))))
(define (pong n) (+ 1 (ping n)))
(display (ping 30000))
; expect error: wrong-type
