;; `defined?` counts keywords, and only the names that Guile has or the program imports.
(use-modules (ice-9 format))
(define-syntax noisy (identifier-syntax (display "evaluated")))
(write (map defined? '(if noisy car fold nothing)))
(newline)  ; expect: (#t #t #t #f #f)
(use-modules (srfi srfi-1))
(write (defined? 'fold))
(newline)  ; expect: #t
(define-once span-of-life 70)
(define-once span-of-life 80)
(define-once vector-count 3)
(write (list span-of-life vector-count))  ; expect: (70 3)
