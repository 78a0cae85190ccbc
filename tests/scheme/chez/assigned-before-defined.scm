#!chezscheme
;; A hot `set!` above its variable's definition reaches code that has taken the variable for a constant.
(define (peek) count)
(define (add! n) (when (> n 0) (set! count (+ count n))))
(define count 0)
(define (run step) (do ((i 0 (+ i 1)) (sum 0 (+ sum (peek)))) ((= i 300) sum) (add! step)))
(define (first-store! value) (set! fresh value))
(write (let* ((still (run 0)) (rising (run 1)) (again (run 0))) (list still rising again count)))
(newline)  ; expect: (0 45150 90000 300)
(do ((i 0 (+ i 1))) ((= i 300)) (first-store! i))
(write fresh)  ; expect: 299
