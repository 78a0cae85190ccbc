;; `equal?` ends on rings whose elements share one list, and still finds a difference far along.
(import (scheme base) (scheme write) (srfi 1))

(define (elements count) (make-list count (list 1 (list 2) 3)))
(define (ring count) (apply circular-list (elements count)))

(write (list (equal? (ring 50) (ring 77))
             (equal? (elements 3000) (elements 3000))
             (equal? (append (elements 3000) '((1 (2) 4))) (elements 3001))
             (equal? (ring 50) (append (elements 3000) (circular-list '(1 (0) 3))))))
; expect: (#t #t #f #f)
