;;; Two names of Chez Scheme's interface to C, which kont lacks. They are bound so that a library
;;; which only mentions them can load, as a generalised `set!` does. `foreign.tsv` has the others.

(define-library (kont internal chez-foreign)
  (import (kont primitives) (kont syntax))
  (export foreign-ref foreign-set!)
  (begin
    (define (refuse who)
      (%error who 'other "this is from Chez Scheme's interface to C, which kont lacks"))

    ;; Raises an error, since kont cannot read the memory of C.
    (define (foreign-ref type address offset) (refuse 'foreign-ref))

    ;; Raises an error, since kont cannot write the memory of C.
    (define (foreign-set! type address offset value) (refuse 'foreign-set!))))
