;;; R6RS's procedures on lists.

(define-library (rnrs lists)
  (import (kont primitives) (kont syntax) (kont internal control) (kont internal lists)
          (only (srfi 1) any every filter find find-tail fold-right partition remove))
  (export find (rename every for-all) (rename any exists) filter partition fold-left fold-right
          (rename remove remp) (rename %remove remove) remv remq (rename find-tail memp) member
          memv memq assp assoc assv assq cons*)
  (begin
    ;; Calls `procedure` with the result so far, which starts as `seed`, and then the elements at
    ;; each position, from left to right.
    (define fold-left
      (case-lambda
        ((procedure seed list)
         (expect-procedure 'fold-left procedure)
         (let loop ((seed seed) (rest list))
           (if (pair? rest)
               (loop (procedure seed (car rest)) (cdr rest))
               (at-end 'fold-left rest list seed))))
        ((procedure seed list1 list2)
         (expect-procedure 'fold-left procedure)
         (let loop ((seed seed) (rest1 list1) (rest2 list2))
           (if (and (pair? rest1) (pair? rest2))
               (loop (procedure seed (car rest1) (car rest2)) (cdr rest1) (cdr rest2))
               (begin (at-either-end 'fold-left rest1 list1 rest2 list2) seed))))
        ((procedure seed list . lists)
         (expect-procedure 'fold-left procedure)
         (let loop ((seed seed) (lists (cons list lists)))
           (let ((elements (%cars 'fold-left lists '())))
             (if elements (loop (apply procedure seed elements) (%cdrs lists)) seed))))))
    (declare fold-left returns)

    ;; The first pair of `alist` whose car satisfies `test`, or `#f`.
    (define (assp test alist)
      (expect-procedure 'assp test)
      (search 'assp (rest alist)
        (if (pair? (car rest))
            (and (test (caar rest)) (car rest))
            (%wrong-type 'assp "a list of pairs" alist))))))
