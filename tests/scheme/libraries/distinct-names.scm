;; Names that would make the same path are still different libraries.
(define-library (a b) (import (scheme base)) (export one) (begin (define one 1)))
(define-library (a/b) (import (scheme base)) (export two) (begin (define two 2)))
(define-library (a 1) (import (scheme base)) (export three) (begin (define three 3)))
(define-library (a |1|) (import (scheme base)) (export four) (begin (define four 4)))
(import (scheme base) (scheme write) (a b) (a/b) (a 1) (a |1|))
(write (list one two three four))  ; expect: (1 2 3 4)
