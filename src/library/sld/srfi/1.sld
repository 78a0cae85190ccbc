;;; SRFI 1: lists.
;;;
;;; Invariant: a procedure without `!` changes no pair once it is made, so a continuation may be
;;; entered twice, and it visits the elements from left to right.

(define-library (srfi 1)
  (import (scheme base) (scheme case-lambda) (scheme cxr)
          (kont primitives) (kont internal lists) (kont internal list-sets))
  (export cons list xcons cons* make-list list-tabulate list-copy circular-list iota
          pair? null? proper-list? circular-list? dotted-list? not-pair? null-list? list=
          car cdr caar cadr cdar cddr caaar caadr cadar caddr cdaar cdadr cddar cdddr
          caaaar caaadr caadar caaddr cadaar cadadr caddar cadddr
          cdaaar cdaadr cdadar cdaddr cddaar cddadr cdddar cddddr
          list-ref first second third fourth fifth sixth seventh eighth ninth tenth car+cdr
          take drop take-right drop-right take! drop-right! split-at split-at! last last-pair
          length length+ append concatenate reverse append! concatenate! reverse!
          append-reverse append-reverse! zip unzip1 unzip2 unzip3 unzip4 unzip5 count
          map for-each fold unfold pair-fold reduce fold-right unfold-right pair-fold-right
          reduce-right append-map append-map! map! pair-for-each filter-map map-in-order
          filter partition remove filter! partition! remove!
          member memq memv find find-tail any every list-index
          take-while drop-while take-while! span break span! break!
          delete delete-duplicates delete! delete-duplicates!
          assoc assq assv alist-cons alist-copy alist-delete alist-delete!
          lset<= lset= lset-adjoin lset-union lset-union! lset-intersection lset-intersection!
          lset-difference lset-difference! lset-xor lset-xor!
          lset-diff+intersection lset-diff+intersection!
          set-car! set-cdr!)
  (begin
    ;;; Constructors, predicates and selectors

    ;; A new list of the results of `procedure` on each index below `count`.
    (define (list-tabulate count procedure)
      (%list-count 'list-tabulate count)
      (expect-procedure 'list-tabulate procedure)
      (let loop ((at 0))
        (if (< at count) (cons (procedure at) (loop (+ at 1))) '())))
    (declare list-tabulate returns)

    ;; A new list of `count` numbers, from `start`, or 0, and `step`, or 1, apart.
    (define iota
      (case-lambda
        ((count) (iota count 0 1))
        ((count start) (iota count start 1))
        ((count start step)
         (unless (number? start) (%wrong-type 'iota "a number" start))
         (unless (number? step) (%wrong-type 'iota "a number" step))
         (let loop ((at (- (%list-count 'iota count) 1)) (numbers '()))
           (cond ((> at 0) (loop (- at 1) (cons (+ start (* at step)) numbers)))
                 ((= at 0) (cons start numbers))
                 (else numbers))))))
    (declare iota returns)

    ;; Whether `list` is empty. Anything but a pair or the empty list is an error.
    (define (null-list? list)
      (if (pair? list) #f (at-end 'null-list? list list #t)))

    ;; Whether each list is as long as the next, with elements that are `same?`.
    (define (list= same? . lists)
      (define (alike? a b)
        (or (eq? a b)
            (and (= (length a) (length b)) (every same? a b))))
      (expect-lists 'list= same? lists)
      (or (null? lists) (and (every alike? lists (cdr lists)) #t)))

    ;; The element of `list` at index 0.
    (define (first list)
      (if (pair? list) (car list) (%list-element 'first list 0)))
    (declare first returns)

    ;; The element of `list` at index 1.
    (define (second list)
      (if (and (pair? list) (pair? (cdr list))) (cadr list) (%list-element 'second list 1)))
    (declare second returns)

    ;; The element of `list` at index 2.
    (define (third list)
      (if (and (pair? list) (pair? (cdr list)) (pair? (cddr list)))
          (caddr list)
          (%list-element 'third list 2)))
    (declare third returns)

    ;; The element of `list` at index 3.
    (define (fourth list)
      (if (and (pair? list) (pair? (cdr list)) (pair? (cddr list)) (pair? (cdddr list)))
          (cadddr list)
          (%list-element 'fourth list 3)))
    (declare fourth returns)

    ;; A new list with a list of the elements at each position, until the shortest list ends.
    (define (zip list1 . lists)
      (map-many 'zip list (cons list1 lists)))

    (define (columns who rows width)
      (%list-length who rows)
      (apply values
             (list-tabulate width (lambda (at) (map (lambda (row) (%list-element who row at)) rows)))))

    ;; A new list of the first element of each list in `rows`.
    (define (unzip1 rows) (columns 'unzip1 rows 1))

    ;; Two lists: the first elements of the lists in `rows`, and the second.
    (define (unzip2 rows) (columns 'unzip2 rows 2))

    ;; As `unzip2`, for three lists.
    (define (unzip3 rows) (columns 'unzip3 rows 3))

    ;; As `unzip2`, for four lists.
    (define (unzip4 rows) (columns 'unzip4 rows 4))

    ;; As `unzip2`, for five lists.
    (define (unzip5 rows) (columns 'unzip5 rows 5))

    ;;; Folding and mapping

    ;; The number of positions at which the elements satisfy `test`.
    (define count
      (case-lambda
        ((test list)
         (expect-procedure 'count test)
         (fold-over 'count (element list) (total 0) (if (test element) (+ total 1) total)))
        ((test list . lists)
         (length (filter values (map-many 'count test (cons list lists)))))))
    (declare count returns)

    ;; Calls `procedure` on the elements at each position and the result so far, at first `seed`.
    (define fold
      (case-lambda
        ((procedure seed list)
         (expect-procedure 'fold procedure)
         (fold-over 'fold (element list) (result seed) (procedure element result)))
        ((procedure seed list1 list2)
         (expect-procedure 'fold procedure)
         (let loop ((rest1 list1) (rest2 list2) (result seed))
           (if (and (pair? rest1) (pair? rest2))
               (loop (cdr rest1) (cdr rest2) (procedure (car rest1) (car rest2) result))
               (begin (at-either-end 'fold rest1 list1 rest2 list2) result))))
        ((procedure seed list1 . lists)
         (expect-procedure 'fold procedure)
         (let loop ((lists (cons list1 lists)) (result seed))
           (let ((arguments (%cars 'fold lists (list result))))
             (if arguments (loop (%cdrs lists) (apply procedure arguments)) result))))))
    (declare fold returns)

    ;; As `fold`, but from the last position to the first.
    (define fold-right
      (case-lambda
        ((procedure seed list)
         (expect-procedure 'fold-right procedure)
         (let loop ((rest list))
           (if (pair? rest)
               (procedure (car rest) (loop (cdr rest)))
               (at-end 'fold-right rest list seed))))
        ((procedure seed list1 list2)
         (expect-procedure 'fold-right procedure)
         (let loop ((rest1 list1) (rest2 list2))
           (if (and (pair? rest1) (pair? rest2))
               (procedure (car rest1) (car rest2) (loop (cdr rest1) (cdr rest2)))
               (begin (at-either-end 'fold-right rest1 list1 rest2 list2) seed))))
        ((procedure seed list1 . lists)
         (expect-procedure 'fold-right procedure)
         (let loop ((lists (cons list1 lists)))
           (let ((elements (%cars 'fold-right lists '())))
             (if elements
                 (apply procedure (append elements (list (loop (%cdrs lists)))))
                 seed))))))

    ;; Each tail is found before `visit` sees the one in front of it, which it may then change.
    (define (fold-tails who visit seed lists)
      (if (%cars who lists '())
          (let ((rests (%cdrs lists)))
            (fold-tails who visit (visit lists seed) rests))
          seed))

    ;; As `fold`, but `procedure` gets the tails of the lists, not their elements.
    (define (pair-fold procedure seed list1 . lists)
      (expect-procedure 'pair-fold procedure)
      (fold-tails 'pair-fold (lambda (tails result) (apply procedure (append tails (list result))))
                  seed (cons list1 lists)))

    ;; As `fold-right`, but `procedure` gets the tails of the lists, not their elements.
    (define (pair-fold-right procedure seed list1 . lists)
      (expect-procedure 'pair-fold-right procedure)
      (fold (lambda (tails result) (apply procedure (append tails (list result))))
            seed (fold-tails 'pair-fold-right cons '() (cons list1 lists))))

    ;; As `for-each`, but `procedure` gets the tails of the lists, not their elements.
    (define (pair-for-each procedure list . lists)
      (expect-procedure 'pair-for-each procedure)
      (fold-tails 'pair-for-each (lambda (tails nothing) (apply procedure tails) nothing)
                  (if #f #f) (cons list lists)))

    ;; As `fold` with the first element as the seed. The empty list gives `identity`.
    (define (reduce procedure identity list)
      (expect-procedure 'reduce procedure)
      (if (pair? list)
          (let loop ((rest (cdr list)) (result (car list)))
            (if (pair? rest)
                (loop (cdr rest) (procedure (car rest) result))
                (at-end 'reduce rest list result)))
          (at-end 'reduce list list identity)))
    (declare reduce returns)

    ;; As `fold-right` with the last element as the seed. The empty list gives `identity`.
    (define (reduce-right procedure identity list)
      (expect-procedure 'reduce-right procedure)
      (%list-length 'reduce-right list)
      (reduce procedure identity (reverse list)))

    ;; A new list of `element` applied to `seed`, to its `next` and so on, until one satisfies
    ;; `stop?`. The list ends in the result of `tail` on that one, if `tail` is given.
    (define unfold
      (case-lambda
        ((stop? element next seed) (unfold stop? element next seed (lambda (seed) '())))
        ((stop? element next seed tail)
         (expect-procedure 'unfold stop? element next tail)
         (let loop ((seed seed))
           (if (stop? seed) (tail seed) (cons (element seed) (loop (next seed))))))))

    ;; As `unfold`, but the list is built from its end, in front of `tail` if that is given.
    (define unfold-right
      (case-lambda
        ((stop? element next seed) (unfold-right stop? element next seed '()))
        ((stop? element next seed tail)
         (expect-procedure 'unfold-right stop? element next)
         (let loop ((seed seed) (list tail))
           (if (stop? seed)
               list
               (let ((list (cons (element seed) list))) (loop (next seed) list)))))))

    (define-syntax map-as
      (syntax-rules ()
        ((_ who procedure list lists)
         (if (null? lists)
             (begin (expect-procedure who procedure)
                    (map-over who (element list) (procedure element)))
             (map-many who procedure (cons list lists))))))

    ;; The same as `map`, which goes from left to right already.
    (define (map-in-order procedure list . lists)
      (map-as 'map-in-order procedure list lists))

    ;; As `map`, but it stores the results in `list` itself.
    (define (map! procedure list . lists)
      (do ((rest list (cdr rest))
           (results (map-as 'map! procedure list lists) (cdr results)))
          ((null? results) list)
        (set-car! rest (car results))))

    ;; The lists that `procedure` gives at each position, appended.
    (define (append-map procedure list . lists)
      (%concatenate 'append-map (map-as 'append-map procedure list lists)))
    (declare append-map returns)

    ;; The same as `append-map`.
    (define (append-map! procedure list . lists)
      (%concatenate 'append-map! (map-as 'append-map! procedure list lists)))

    ;; As `map`, without the results that are `#f`.
    (define filter-map
      (case-lambda
        ((procedure list)
         (expect-procedure 'filter-map procedure)
         (let loop ((rest list))
           (if (pair? rest)
               (let ((result (procedure (car rest))))
                 (if result (cons result (loop (cdr rest))) (loop (cdr rest))))
               (at-end 'filter-map rest list '()))))
        ((procedure list . lists)
         (filter values (map-many 'filter-map procedure (cons list lists))))))
    (declare filter-map returns)

    ;;; Filtering and deleting

    ;; Unlinks the elements of `list` that fail `test`.
    (define-syntax keep!
      (syntax-rules ()
        ((_ who (element list) test)
         (let ((head (cons #f list)))
           (let loop ((last head) (rest list))
             (cond ((not (pair? rest)) (at-end who rest list (cdr head)))
                   ((let ((element (car rest))) test) (loop rest (cdr rest)))
                   (else (set-cdr! last (cdr rest)) (loop last (cdr rest)))))))))

    ;; A new list of the elements that satisfy `test`.
    (define (filter test list)
      (expect-procedure 'filter test)
      (keep 'filter (element list) (test element)))
    (declare filter returns)

    ;; As `filter`, but it unlinks the other elements from `list` itself.
    (define (filter! test list)
      (expect-procedure 'filter! test)
      (keep! 'filter! (element list) (test element)))

    ;; A new list of the elements that do not satisfy `test`.
    (define (remove test list)
      (expect-procedure 'remove test)
      (keep 'remove (element list) (not (test element))))
    (declare remove returns)

    ;; As `remove`, but it unlinks the elements from `list` itself.
    (define (remove! test list)
      (expect-procedure 'remove! test)
      (keep! 'remove! (element list) (not (test element))))

    ;; Two new lists: what `filter` and `remove` give.
    (define (partition test list)
      (expect-procedure 'partition test)
      (separate 'partition (element list) (test element)))
    (declare partition returns)

    ;; The same as `partition`.
    (define (partition! test list)
      (expect-procedure 'partition! test)
      (separate 'partition! (element list) (test element)))

    ;; A new list without the elements that are the same as `object`, by `same?` or `equal?`.
    (define delete
      (case-lambda
        ((object list) (keep 'delete (element list) (not (equal? object element))))
        ((object list same?)
         (expect-procedure 'delete same?)
         (keep 'delete (element list) (not (same? object element))))))
    (declare delete returns)

    ;; As `delete`, but it unlinks the elements from `list` itself.
    (define delete!
      (case-lambda
        ((object list) (delete! object list equal?))
        ((object list same?)
         (expect-procedure 'delete! same?)
         (keep! 'delete! (element list) (not (same? object element))))))

    (define (distinct who list same?)
      (expect-procedure who same?)
      (if (eq? same? equal?)
          (%delete-duplicates who list)
          (reverse (fold-over who (element list) (kept '())
                     (if (seek who (earlier kept) (same? earlier element))
                         kept
                         (cons element kept))))))

    ;; A new list without the elements that are the same as an earlier one, by `same?` or `equal?`.
    ;; With `equal?` it takes linear time.
    (define delete-duplicates
      (case-lambda
        ((list) (%delete-duplicates 'delete-duplicates list))
        ((list same?) (distinct 'delete-duplicates list same?))))
    (declare delete-duplicates returns)

    ;; The same as `delete-duplicates`.
    (define delete-duplicates!
      (case-lambda
        ((list) (%delete-duplicates 'delete-duplicates! list))
        ((list same?) (distinct 'delete-duplicates! list same?))))

    (define (key-of who entry alist)
      (if (pair? entry) (car entry) (%wrong-type who "a list of pairs" alist)))

    ;; A new list without the pairs whose car is the same as `key`, by `same?` or `equal?`.
    (define alist-delete
      (case-lambda
        ((key alist) (alist-delete key alist equal?))
        ((key alist same?)
         (expect-procedure 'alist-delete same?)
         (keep 'alist-delete (entry alist) (not (same? key (key-of 'alist-delete entry alist)))))))

    ;; As `alist-delete`, but it unlinks the pairs from `alist` itself.
    (define alist-delete!
      (case-lambda
        ((key alist) (alist-delete! key alist equal?))
        ((key alist same?)
         (expect-procedure 'alist-delete! same?)
         (keep! 'alist-delete! (entry alist)
           (not (same? key (key-of 'alist-delete! entry alist)))))))

    ;;; Searching

    ;; The first element that satisfies `test`, or `#f`.
    (define (find test list)
      (expect-procedure 'find test)
      (let ((tail (seek 'find (element list) (test element))))
        (and tail (car tail))))
    (declare find returns)

    ;; The first tail of `list` whose car satisfies `test`, or `#f`.
    (define (find-tail test list)
      (expect-procedure 'find-tail test)
      (seek 'find-tail (element list) (test element)))

    ;; What is left of `list` after the elements at its front that satisfy `test`.
    (define (drop-while test list)
      (expect-procedure 'drop-while test)
      (or (seek 'drop-while (element list) (not (test element))) '()))

    ;; The front of `list`, up to where the truth of `test` is not `wanted`, consed onto the rest.
    (define (front-and-rest who test wanted list)
      (expect-procedure who test)
      (let loop ((rest list) (front '()))
        (cond ((not (pair? rest)) (at-end who rest list (cons (reverse front) rest)))
              ((eq? (not (test (car rest))) wanted) (cons (reverse front) rest))
              (else (loop (cdr rest) (cons (car rest) front))))))

    ;; A new list of the elements at the front of `list` that satisfy `test`.
    (define (take-while test list) (car (front-and-rest 'take-while test #t list)))

    ;; The same as `take-while`.
    (define (take-while! test list) (car (front-and-rest 'take-while! test #t list)))

    ;; Two values: what `take-while` and `drop-while` give.
    (define (span test list) (car+cdr (front-and-rest 'span test #t list)))

    ;; The same as `span`.
    (define (span! test list) (car+cdr (front-and-rest 'span! test #t list)))

    ;; As `span`, but it splits `list` at the first element that does satisfy `test`.
    ;; With no arguments it opens the debugger, and returns when that is left.
    (define break
      (case-lambda (() (%host 'break))
                   ((test list) (car+cdr (front-and-rest 'break test #f list)))))
    (declare break pauses)

    ;; The same as `break` of a list.
    (define (break! test list) (car+cdr (front-and-rest 'break! test #f list)))

    ;; `any` with `or` and `#f`, `every` with `and` and `#t`. The last call is a tail call.
    (define-syntax quantifier
      (syntax-rules ()
        ((_ who join empty test (list1 list2))
         (let ((both? (lambda (rest1 rest2)
                        (or (and (pair? rest1) (pair? rest2))
                            (begin (at-either-end who rest1 list1 rest2 list2) #f)))))
           (expect-procedure who test)
           (if (both? list1 list2)
               (let loop ((rest1 list1) (rest2 list2))
                 (let ((next1 (cdr rest1)) (next2 (cdr rest2)))
                   (if (both? next1 next2)
                       (join (test (car rest1) (car rest2)) (loop next1 next2))
                       (test (car rest1) (car rest2)))))
               empty)))
        ((_ who join empty test list)
         (begin
           (expect-procedure who test)
           (if (pair? list)
               (let loop ((element (car list)) (rest (cdr list)))
                 (cond ((pair? rest) (join (test element) (loop (car rest) (cdr rest))))
                       ((null? rest) (test element))
                       (else (join (test element) (%wrong-type who "a list" list)))))
               (at-end who list list empty))))
        ((_ who join empty test list lists)
         (let* ((lists (cons list lists)) (elements (%cars who lists '())))
           (expect-procedure who test)
           (if elements
               (let loop ((elements elements) (rests (%cdrs lists)))
                 (let ((next (%cars who rests '())))
                   (if next
                       (join (apply test elements) (loop next (%cdrs rests)))
                       (apply test elements))))
               empty)))))

    ;; The first true result of `test` on the elements at one position, or `#f`.
    (define any
      (case-lambda
        ((test list) (quantifier 'any or #f test list))
        ((test list1 list2) (quantifier 'any or #f test (list1 list2)))
        ((test list . lists) (quantifier 'any or #f test list lists))))

    ;; `#f` if the elements at some position fail `test`, and otherwise its last result, or `#t`.
    (define every
      (case-lambda
        ((test list) (quantifier 'every and #t test list))
        ((test list1 list2) (quantifier 'every and #t test (list1 list2)))
        ((test list . lists) (quantifier 'every and #t test list lists))))

    ;; The first position at which the elements satisfy `test`, or `#f`.
    (define list-index
      (case-lambda
        ((test list)
         (expect-procedure 'list-index test)
         (let loop ((rest list) (at 0))
           (cond ((not (pair? rest)) (at-end 'list-index rest list #f))
                 ((test (car rest)) at)
                 (else (loop (cdr rest) (+ at 1))))))
        ((test list . lists)
         (expect-procedure 'list-index test)
         (let loop ((lists (cons list lists)) (at 0))
           (let ((elements (%cars 'list-index lists '())))
             (and elements (if (apply test elements) at (loop (%cdrs lists) (+ at 1)))))))))
    (declare list-index returns)))
