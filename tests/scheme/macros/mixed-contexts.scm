;; Each identifier keeps its own context, wherever a transformer puts it.
(library (helpers)
  (export reference)
  (import (rnrs))
  (define x 'library)
  (define (reference) #'x))
(import (rnrs) (rnrs mutable-pairs) (helpers))
(define (show . values) (write values) (newline))
(define x 'program)

(define-syntax both
  (lambda (form) #`(let-syntax ((inner (syntax-rules () ((_) (list x #,(reference) x))))) (inner))))
(show (both))  ; expect: ((program library program))

(define-syntax inside-datum
  (lambda (form) (datum->syntax form (list 'list 'x #'x (vector (reference))))))
(show (let ((x 'user)) (inside-datum)))  ; expect: ((user program #(x)))

(define ring (list #'a 1))
(set-cdr! (cdr ring) ring)
(show (eq? 'a (caddr (syntax->datum ring))))  ; expect: (#t)
