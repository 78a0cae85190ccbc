;; A transformer must not see a table without what an earlier expression puts there.
(import (rnrs))

(define table (make-eq-hashtable))
(define (register! key) (hashtable-set! table key #t))
(register! 'a)
(define-syntax size (lambda (form) (hashtable-size table)))
(write (size))
; expect error: syntax
