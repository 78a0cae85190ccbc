;;; The list procedures of R7RS that call a procedure.
;;;
;;; Invariant: no pair that a captured continuation holds is changed or handed out, so entering the
;;; continuation twice cannot alter an earlier result, nor see a change to one.

(define-library (kont internal lists)
  (import (kont primitives) (kont syntax))
  (export map for-each member assoc expect-procedure at-end at-either-end map-over map-many search
          (rename collect collect-list))
  (begin
    ;; Raises an error in the name of `who` unless each object is a procedure.
    (define-syntax expect-procedure
      (syntax-rules ()
        ((_ who object ...)
         (begin (if (procedure? object) #t (%wrong-type who "a procedure" object)) ...))))

    ;; The value of `result`, where a walk along `list` has met `rest`, which is not a pair.
    (define-syntax at-end
      (syntax-rules ()
        ((_ who rest list result)
         (if (null? rest) result (%wrong-type who "a list" list)))))

    ;; A new list of the value of `result` for each state of the variables, up to `end`. It is built
    ;; from the front by a loop, which the JIT inlines, until a continuation is captured.
    (define-syntax collect
      (syntax-rules ()
        ((_ ((variable start step) ...) more? result end)
         (let ((head (cons #f '())) (captures (%capture-count)))
           (let loop ((last head) (variable start) ...)
             (if more?
                 (let ((value result))
                   (if (eq? captures (%capture-count))
                       (let ((pair (cons value '())))
                         (set-cdr! last pair)
                         (loop pair step ...))
                       (append (cdr head)
                               (cons value
                                     (let recur ((variable step) ...)
                                       (if more? (cons result (recur step ...)) end))))))
                 (begin end (cdr head))))))))

    ;; A new list of the value of `result` for each element.
    (define-syntax map-over
      (syntax-rules ()
        ((_ who (element list) result)
         (collect ((rest list (cdr rest)))
           (pair? rest)
           (let ((element (car rest))) result)
           (at-end who rest list '())))))

    ;; A new list of the results of `procedure` on the elements at each position, from left to
    ;; right, until the shortest list ends.
    (define map
      (case-lambda
        ((procedure list)
         (expect-procedure 'map procedure)
         (map-over 'map (element list) (procedure element)))
        ((procedure list1 list2)
         (expect-procedure 'map procedure)
         (collect ((rest1 list1 (cdr rest1)) (rest2 list2 (cdr rest2)))
           (and (pair? rest1) (pair? rest2))
           (procedure (car rest1) (car rest2))
           (at-either-end 'map rest1 list1 rest2 list2)))
        ((procedure list1 list2 list3)
         (expect-procedure 'map procedure)
         (collect ((a list1 (cdr a)) (b list2 (cdr b)) (c list3 (cdr c)))
           (and (pair? a) (pair? b) (pair? c))
           (procedure (car a) (car b) (car c))
           ;; One list has ended, so `map-many` only checks that each rest is a list.
           (if (and (null? a) (null? b) (null? c)) '() (map-many 'map procedure (list a b c)))))
        ((procedure list . lists) (map-many 'map procedure (cons list lists)))))
    (declare map returns)

    ;; `map` over a list of lists, in the name of `who`.
    (define (map-many who procedure lists)
      (expect-procedure who procedure)
      (let loop ((lists lists))
        (let ((elements (%cars who lists '())))
          (if elements (cons (apply procedure elements) (loop (%cdrs lists))) '()))))

    ;; The empty list, where a walk along two lists has met the end of one.
    (define (at-either-end who rest1 list1 rest2 list2)
      (cond ((not (or (null? rest1) (pair? rest1))) (%wrong-type who "a list" list1))
            ((not (or (null? rest2) (pair? rest2))) (%wrong-type who "a list" list2))
            (else '())))

    ;; Calls `procedure` on the elements at each position, from left to right, until the shortest
    ;; list ends.
    (define for-each
      (case-lambda
        ((procedure list)
         (expect-procedure 'for-each procedure)
         (let loop ((rest list))
           (if (pair? rest)
               (begin (procedure (car rest)) (loop (cdr rest)))
               (at-end 'for-each rest list (if #f #f)))))
        ((procedure list1 list2)
         (expect-procedure 'for-each procedure)
         (let loop ((rest1 list1) (rest2 list2))
           (if (and (pair? rest1) (pair? rest2))
               (begin (procedure (car rest1) (car rest2)) (loop (cdr rest1) (cdr rest2)))
               (begin (at-either-end 'for-each rest1 list1 rest2 list2) (if #f #f)))))
        ((procedure list1 list2 list3)
         (expect-procedure 'for-each procedure)
         (let loop ((a list1) (b list2) (c list3))
           (cond ((and (pair? a) (pair? b) (pair? c))
                  (procedure (car a) (car b) (car c))
                  (loop (cdr a) (cdr b) (cdr c)))
                 ((not (and (null? a) (null? b) (null? c)))
                  (for-each-many procedure (list a b c))))))
        ((procedure list . lists)
         (expect-procedure 'for-each procedure)
         (for-each-many procedure (cons list lists)))))
    (declare for-each returns)

    (define (for-each-many procedure lists)
      (let ((elements (%cars 'for-each lists '())))
        (if elements
            (begin (apply procedure elements) (for-each-many procedure (%cdrs lists))))))

    ;; The first true value of `result` as `rest` goes along the pairs of `list`, or `#f`. On a cycle
    ;; the search comes back to the pair that it marked last, and it marks ever more rarely.
    (define-syntax search
      (syntax-rules ()
        ((_ who (rest list) result)
         (let loop ((rest list) (mark #f) (steps 0) (next-mark 128))
           (cond ((not (pair? rest)) (at-end who rest list #f))
                 ((eq? rest mark) (%wrong-type who "a list that ends" list))
                 (result)
                 ((< steps next-mark) (loop (cdr rest) mark (+ steps 1) next-mark))
                 (else (loop (cdr rest) rest 0 (* 2 next-mark))))))))

    ;; The first tail of `list` whose car is the same as `object`, by `same?` or `equal?`, or `#f`.
    (define member
      (case-lambda
        ((object list) (%member object list))
        ((object list same?)
         (expect-procedure 'member same?)
         (search 'member (rest list) (and (same? object (car rest)) rest)))))
    (declare member returns)

    ;; The first pair in `alist` whose car is the same as `key`, by `same?` or `equal?`, or `#f`.
    (define assoc
      (case-lambda
        ((key alist) (%assoc key alist))
        ((key alist same?)
         (expect-procedure 'assoc same?)
         (search 'assoc (rest alist)
           (if (pair? (car rest))
               (and (same? key (caar rest)) (car rest))
               (%wrong-type 'assoc "a list of pairs" alist))))))
    (declare assoc returns)))
