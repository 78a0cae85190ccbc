;; `use-modules` leaves alone what the program or a module has defined.
(add-to-load-path (dirname (current-filename)))
(define count 0)
(define (get) 'mine)
(define-syntax-rule (rate) 'macro)
(use-modules (srfi srfi-1) (modules shop till) (modules shop shelf))
(write (list count (get) (rate) total (stock)))  ; expect: (0 mine macro 0 (3 4 theirs))
