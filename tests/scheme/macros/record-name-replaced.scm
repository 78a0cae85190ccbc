;; A record's name that is given another type no longer stands for the old one.
(define-record-type a (fields x))
(define-record-type b (fields y z))
(define-record-type c (fields w))
(define a (record-type-descriptor b))
(define-record-type child (parent a))
(set! c a)
(define-record-type other (parent c))
(write (list (b? (make-child 1 2)) (b? (make-other 1 2))))  ; expect: (#t #t)

;; Code that has taken the name for its type cannot follow an assignment.
(let ()
  (define-record-type d (fields v))
  (set! d a)
  (define-record-type late (parent d))
  (make-late 1))
; expect error: syntax
