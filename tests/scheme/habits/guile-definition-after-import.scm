;; A procedure follows a later definition of a name that a module exports, and until then the import.
(add-to-load-path (dirname (current-filename)))
(use-modules (modules shop till))
(define (show . objects) (write objects) (newline))

(define (early) total)
(define (late) (list (get) total))
(define (double!) (set! total (* 2 total)))
(ring!)
(show (early) (get) total)  ; expect: (1 theirs 1)

(define (get) 'mine)
(define total (+ total 10))
(double!)
(show (late) (@ (modules shop till) total))  ; expect: ((mine 22) 1)

(define rate (let ((old rate)) (lambda () (* 3 (old)))))
(show (rate))  ; expect: (6)
