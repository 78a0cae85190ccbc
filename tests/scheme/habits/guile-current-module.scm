;; The current module is that of the top-level form that is running.
(add-to-load-path (dirname (current-filename)))
(use-modules (modules shop calculator))
(define (double x) 'main)
(write (list (run '(double 2)) (run-for-caller '(double 2)) seen made (defined? 'here)))
; expect: (4 main (#t #t 6 late) late #f)
