;;; What `while` expands into.

(define-library (kont internal loops)
  (import (kont syntax) (only (kont primitives) apply) (only (kont internal prompts) let/ec))
  (export repeat-while)
  (begin
    ;; The first two operands are `#f`, or the names to bind for `break` and for `continue`. The loop
    ;; is inside both escapes, so a turn that takes neither pays for neither.
    (define-syntax repeat-while
      (syntax-rules ()
        ((_ #f #f test) (let loop () (and test (loop))))
        ((_ #f #f test . body) (let loop () (and test (begin (let () . body) (loop)))))
        ((_ #f (continue witness) . parts)
         (let start ()
           (and (let/ec leave
                  (let ((continue (lambda () (leave #t))) (witness #f)) (repeat-while #f #f . parts)))
                (start))))
        ((_ (break witness) . parts)
         (let/ec leave
           (let ((break (case-lambda (() (leave #t)) (results (apply leave results)))) (witness #f))
             (repeat-while #f . parts))))))))
