;; Runs `job` with `par-map`, or with `map` if that is the program's argument. The result goes to
;; standard output, and the seconds that the job has taken to standard error.
(define (measure job)
  (let* ((mapper (if (member "map" (command-line)) map par-map))
         (start (current-jiffy))
         (result (job mapper))
         (seconds (/ (- (current-jiffy) start) 1.0 (jiffies-per-second))))
    (write result)
    (newline)
    (write seconds (current-error-port))
    (newline (current-error-port))))

(define (range count) (do ((n (- count 1) (- n 1)) (all '() (cons n all))) ((< n 0) all)))

(define (sum numbers) (do ((rest numbers (cdr rest)) (total 0 (+ total (car rest)))) ((null? rest) total)))
