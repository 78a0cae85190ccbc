;;; MIT Scheme's procedures on lists, association lists and vectors, beyond those of SRFI 1.

(define-library (kont internal mit-lists)
  (import (scheme base) (scheme case-lambda) (srfi 1) (kont internal expect)
          (only (kont primitives) %error %wrong-type delv! remq remv)
          (only (kont internal lists) expect-procedure) (only (rnrs lists) fold-left))
  (export sublist except-last-pair except-last-pair! reduce-left
          (rename list-tabulate make-initialized-list) make-circular-list list-of-type?
          list-search-positive list-search-negative list-transform-positive list-transform-negative
          (rename list-search-positive find-matching-item)
          (rename list-transform-positive keep-matching-items)
          (rename list-transform-negative delete-matching-items)
          (rename remq delq) (rename delv! delq!) (rename remv delv) delv!
          del-assq del-assv del-assoc (rename del-assv! del-assq!) del-assv! del-assoc!
          alist? association-procedure
          (rename filled-vector make-vector) make-initialized-vector
          (rename make-initialized-vector vector-tabulate)
          subvector subvector->list subvector-fill! subvector-move-left!
          (rename subvector-move-left! subvector-move-right!) vector-head vector-tail vector-grow
          vector-first vector-second vector-third vector-last)
  (begin
    ;; A new list of the elements from `start` up to `end`.
    (define (sublist list start end)
      (expect-list 'sublist list)
      (check-range 'sublist start end (length list))
      (take (drop list start) (- end start)))

    ;; A new list of all the elements but the last.
    (define (except-last-pair list)
      (expect 'except-last-pair pair? "a pair" list)
      (when (circular-list? list) (%wrong-type 'except-last-pair "a list that ends" list))
      (drop-right list 1))

    ;; Unlinks the last element, and returns the list.
    (define (except-last-pair! list)
      (let ((kept (length (except-last-pair list))))
        (if (zero? kept) '() (begin (set-cdr! (list-tail list (- kept 1)) '()) list))))

    ;; Combines the elements from the left, with the result so far as the first argument. It is
    ;; `initial` if there are none.
    (define (reduce-left procedure initial list)
      (expect-procedure 'reduce-left procedure)
      (expect-list 'reduce-left list)
      (if (null? list) initial (fold-left procedure (car list) (cdr list))))

    ;; A circular list of `count` pairs, which all hold `fill`.
    (define (make-circular-list count . fill)
      (expect-count 'make-circular-list count)
      (let ((list (make-list count (and (pair? fill) (car fill)))))
        (when (pair? list) (set-cdr! (last-pair list) list))
        list))

    ;; Whether `object` is a list whose elements all satisfy `test?`.
    (define (list-of-type? object test?)
      (expect-procedure 'list-of-type? test?)
      (and (list? object) (every test? object) #t))

    (define-syntax with-test
      (syntax-rules ()
        ((_ who list test? result) (begin (expect-list who list) (expect-procedure who test?) result))))

    ;; The first element that satisfies `test?`, or `#f`.
    (define (list-search-positive list test?)
      (with-test 'list-search-positive list test? (find test? list)))

    ;; The first element that does not satisfy `test?`, or `#f`.
    (define (list-search-negative list test?)
      (with-test 'list-search-negative list test? (find (lambda (it) (not (test? it))) list)))

    ;; The elements that satisfy `test?`.
    (define (list-transform-positive list test?)
      (with-test 'list-transform-positive list test? (filter test? list)))

    ;; The elements that do not satisfy `test?`.
    (define (list-transform-negative list test?)
      (with-test 'list-transform-negative list test? (remove test? list)))

    (define (without who remove same? key alist)
      (expect-alist who alist)
      (remove (lambda (entry) (same? key (car entry))) alist))

    ;; `alist` without the pairs whose key is `eq?` to `key`.
    (define (del-assq key alist) (without 'del-assq remove eq? key alist))

    ;; `alist` without the pairs whose key is `eqv?` to `key`.
    (define (del-assv key alist) (without 'del-assv remove eqv? key alist))

    ;; `alist` without the pairs whose key is `equal?` to `key`.
    (define (del-assoc key alist) (without 'del-assoc remove equal? key alist))

    ;; As `del-assv`, but it unlinks the pairs from `alist` itself.
    (define (del-assv! key alist) (without 'del-assv! remove! eqv? key alist))

    ;; As `del-assoc`, but it unlinks the pairs from `alist` itself.
    (define (del-assoc! key alist) (without 'del-assoc! remove! equal? key alist))

    ;; Whether `object` is a list of pairs.
    (define (alist? object) (list-of-type? object pair?))

    ;; A procedure like `assoc`, which compares by `same?` with what `key-of` gives for each element.
    (define (association-procedure same? key-of)
      (expect-procedure 'association-procedure same? key-of)
      (lambda (key list) (find (lambda (element) (same? key (key-of element))) list)))

    ;;; Vectors

    ;; A new vector of `count` elements, each of them `fill`, or `#f`.
    (define filled-vector
      (case-lambda ((count) (make-vector count #f)) ((count fill) (make-vector count fill))))

    ;; A new vector of what `procedure` gives for each index below `count`.
    (define (make-initialized-vector count procedure)
      (expect-count 'make-initialized-vector count)
      (expect-procedure 'make-initialized-vector procedure)
      (let ((vector (make-vector count)))
        (do ((at 0 (+ at 1))) ((= at count) vector)
          (vector-set! vector at (procedure at)))))

    (define (size who vector)
      (expect who vector? "a vector" vector)
      (vector-length vector))

    (define (part who vector start end)
      (check-range who start end (size who vector))
      (vector-copy vector start end))

    ;; A new vector of the elements from `start` up to `end`.
    (define (subvector vector start end) (part 'subvector vector start end))

    ;; A new vector of the elements before `end`.
    (define (vector-head vector end) (part 'vector-head vector 0 end))

    ;; A new vector of the elements from `start` on.
    (define (vector-tail vector start) (part 'vector-tail vector start (size 'vector-tail vector)))

    ;; A new list of the elements from `start` up to `end`.
    (define (subvector->list vector start end) (vector->list (part 'subvector->list vector start end)))

    ;; Stores `fill` from `start` up to `end`.
    (define (subvector-fill! vector start end fill)
      (check-range 'subvector-fill! start end (size 'subvector-fill! vector))
      (vector-fill! vector fill start end))

    ;; Copies the elements of `from` between `start` and `end` into `to`, from index `at` on.
    (define (subvector-move-left! from start end to at)
      (check-range 'subvector-move-left! start end (size 'subvector-move-left! from))
      (check-index 'subvector-move-left! at 0 (- (size 'subvector-move-left! to) (- end start)))
      (vector-copy! to at from start end))

    ;; A new vector of `count` elements, which starts with those of `vector`.
    (define (vector-grow vector count)
      (expect-count 'vector-grow count)
      (when (< count (size 'vector-grow vector))
        (%error 'vector-grow 'out-of-range "the vector is longer than" count))
      (let ((grown (make-vector count #f)))
        (vector-copy! grown 0 vector)
        grown))

    (define (element who vector at)
      (if (< -1 at (size who vector))
          (vector-ref vector at)
          (%error who 'out-of-range "the vector is too short:" vector)))

    ;; The element at index 0.
    (define (vector-first vector) (element 'vector-first vector 0))

    ;; The element at index 1.
    (define (vector-second vector) (element 'vector-second vector 1))

    ;; The element at index 2.
    (define (vector-third vector) (element 'vector-third vector 2))

    ;; The element at the highest index.
    (define (vector-last vector) (element 'vector-last vector (- (size 'vector-last vector) 1)))))
