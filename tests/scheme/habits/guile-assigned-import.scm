;; `set!` of an import changes the other module's variable, until a definition hides that.
(define-module (counter) #:export (count step next))
(define count 0)
(define step 1)
(define (next) (+ count step))

(define-module (user) #:use-module (counter))
(define (reset! n) (set! count n))
(define (double!) (set! count (* 2 count)))
(set! step 7)
(reset! 5)
(write (list count (next)))
(newline)  ; expect: (5 12)

(define count 50)
(double!)
(write (list count (next)))  ; expect: (100 12)
