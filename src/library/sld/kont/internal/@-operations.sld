;;; The procedures that SRFI 113 gives both to sets and to bags.
;;;
;;; Each is a hash table from its elements to their entries. In a set, the entry is the element
;;; itself. In a bag, it is a pair of the element and a positive count, which never changes.
;;;
;;; @ stands for: set bag

(define-library (kont internal @-operations)
  (import (scheme base) (scheme case-lambda) (srfi 69) (only (kont primitives) %unique)
          (only (kont internal lists) expect-procedure) (kont internal expect)
          (kont internal comparators) (kont internal comparator-tables)
          (only (kont internal default-order) comparator-register-default! mix)
          (only (srfi 128) make-comparator))
  (export @ @-unfold @? @-contains? @-empty? @-disjoint? @-member @-element-comparator
          @-adjoin @-adjoin! @-replace @-replace! @-delete @-delete!
          @-delete-all @-delete-all! @-search! @-size @-find @-count @-any? @-every?
          @-map @-for-each @-fold @-filter @-filter! @-remove @-remove!
          @-partition @-partition! @-copy @->list list->@ list->@!
          @=? @<? @>? @<=? @>=? @-union @-intersection @-difference @-xor
          @-union! @-intersection! @-difference! @-xor! @-comparator
          ;; For the procedures that only bags have.
          empty table-of count-of add! fold-counts combine!)
  (begin
    ;; Whether `object` is a @.
    (define-record-type <@>
      (make comparator table)
      @?
      (comparator comparator-of)
      (table table-of))

    (define-syntax expect-@
      (syntax-rules () ((_ who object ...) (expect who @? "a @" object ...))))

    (define (expect-alike who all)
      (for-each (lambda (each)
                  (expect-@ who each)
                  (expect-same-comparator who (comparator-of (car all)) (comparator-of each)))
                all))

    ;;; Entries

    (define has-counts? (eq? '@ 'bag))
    (define absent (%unique "absent"))

    (define (make-entry element count) (if has-counts? (cons element count) element))
    (define (entry-element entry) (if has-counts? (car entry) entry))
    (define (entry-count entry) (if has-counts? (cdr entry) 1))

    (define (entry-for @ element) (hash-table-ref/default (table-of @) element absent))

    (define (count-of @ element)
      (let ((entry (entry-for @ element))) (if (eq? entry absent) 0 (entry-count entry))))

    (define (store! @ element count)
      (if (> count 0)
          (hash-table-set! (table-of @) element (make-entry element count))
          (hash-table-delete! (table-of @) element)))

    ;; Adds `count` times `element`, or takes it away if that is negative.
    (define (add! who @ element count)
      (check-element who (comparator-of @) element)
      (let ((entry (entry-for @ element)))
        (cond ((eq? entry absent) (store! @ element count))
              ((or has-counts? (< count 0))
               (store! @ (entry-element entry) (+ (entry-count entry) count))))
        @))

    (define (add-all! who @ elements count)
      (expect-@ who @)
      (expect-list who elements)
      (do ((rest elements (cdr rest))) ((null? rest) @)
        (add! who @ (car rest) count)))

    ;; A bundled definition runs only if something refers to it, so the constructor does.
    (define registration (comparator-register-default! @-comparator))

    (define (empty who comparator)
      registration
      (make comparator (comparator->table who comparator)))

    (define (copy who @)
      (expect-@ who @)
      (make (comparator-of @) (hash-table-copy (table-of @) #t)))

    (define (distinct-size @) (hash-table-size (table-of @)))

    (define (fold-counts procedure seed @)
      (hash-table-fold (table-of @)
                       (lambda (key entry result)
                         (procedure (entry-element entry) (entry-count entry) result))
                       seed))

    (define-syntax for-counts
      (syntax-rules ()
        ((_ (element count @) body ...)
         (hash-table-walk (table-of @)
                          (lambda (key entry)
                            (let ((element (entry-element entry)) (count (entry-count entry)))
                              body ...))))))

    ;; A list of an element that satisfies `test?` together with its count, or `#f`.
    (define (search test? @)
      (search-table (table-of @)
                    (lambda (key entry)
                      (let ((element (entry-element entry)))
                        (and (test? element (entry-count entry)) (list element))))))

    (define (none? test? @) (not (search test? @)))

    ;;; Making

    ;; A new @ of the elements.
    (define (@ comparator . elements) (add-all! '@ (empty '@ comparator) elements 1))

    ;; A new @ of the elements of `list`.
    (define (list->@ comparator list) (add-all! 'list->@ (empty 'list->@ comparator) list 1))

    ;; Adds the elements of `list` to `@`, and returns that.
    (define (list->@! @ list) (add-all! 'list->@! @ list 1))

    ;; A new @ of the results of `mapper` on `seed` and each of its successors, until `stop?` holds.
    ;; The comparator may also come last.
    (define (@-unfold comparator stop? mapper successor seed)
      (if (and (procedure? comparator) (comparator? seed))
          (@-unfold seed comparator stop? mapper successor)
          (let ((result (empty '@-unfold comparator)))
            (expect-procedure '@-unfold stop? mapper successor)
            (do ((seed seed (successor seed))) ((stop? seed) result)
              (add! '@-unfold result (mapper seed) 1)))))

    ;; A new @ with the same elements.
    (define (@-copy @) (copy '@-copy @))

    ;;; Looking up

    ;; The comparator of the elements.
    (define (@-element-comparator @)
      (expect-@ '@-element-comparator @)
      (comparator-of @))

    ;; Whether `@` has `element`.
    (define (@-contains? @ element)
      (expect-@ '@-contains? @)
      (hash-table-exists? (table-of @) element))

    ;; The element of `@` that is the same as `element`, or `default`.
    (define (@-member @ element default)
      (expect-@ '@-member @)
      (let ((entry (entry-for @ element))) (if (eq? entry absent) default (entry-element entry))))

    ;; Whether `@` has no element.
    (define (@-empty? @)
      (expect-@ '@-empty? @)
      (= (distinct-size @) 0))

    ;; The number of elements.
    (define (@-size @)
      (expect-@ '@-size @)
      (if has-counts?
          (fold-counts (lambda (element count sum) (+ count sum)) 0 @)
          (distinct-size @)))

    ;;; Updating

    ;; A copy of `@` with the elements added.
    (define (@-adjoin @ . elements) (add-all! '@-adjoin (copy '@-adjoin @) elements 1))

    ;; Adds the elements to `@`, and returns that.
    (define @-adjoin!
      (case-lambda
        ((@ element)
         (expect-@ '@-adjoin! @)
         (add! '@-adjoin! @ element 1))
        ((@ . elements) (add-all! '@-adjoin! @ elements 1))))

    ;; A copy of `@` with `element` in place of the same one, if it has that.
    (define (@-replace @ element) (@-replace! (copy '@-replace @) element))

    ;; Puts `element` in place of the same one, if `@` has that, and returns `@`.
    (define (@-replace! @ element)
      (expect-@ '@-replace! @)
      (store! @ element (count-of @ element))
      @)

    ;; A copy of `@` with each of the elements taken out once.
    (define (@-delete @ . elements) (add-all! '@-delete (copy '@-delete @) elements -1))

    ;; Takes each of the elements out of `@` once, and returns that.
    (define @-delete!
      (case-lambda
        ((@ element)
         (expect-@ '@-delete! @)
         (add! '@-delete! @ element -1))
        ((@ . elements) (add-all! '@-delete! @ elements -1))))

    ;; `@-delete` with a list of the elements.
    (define (@-delete-all @ list) (add-all! '@-delete-all (copy '@-delete-all @) list -1))

    ;; `@-delete!` with a list of the elements.
    (define (@-delete-all! @ list) (add-all! '@-delete-all! @ list -1))

    ;; Calls `(failure insert ignore)` or `(success element update remove)`, which goes on with
    ;; `(update element result)`, or with one of the others on a result. That changes `@`, and
    ;; returns it and the result.
    (define (@-search! @ element failure success)
      (define (change! element count result) (values (add! '@-search! @ element count) result))
      (expect-@ '@-search! @)
      (expect-procedure '@-search! failure success)
      (let ((entry (entry-for @ element)))
        (if (eq? entry absent)
            (failure (lambda (result) (change! element 1 result))
                     (lambda (result) (values @ result)))
            (success (entry-element entry)
                     (lambda (new result)
                       (add! '@-search! @ element -1)
                       (change! new 1 result))
                     (lambda (result) (change! element -1 result))))))

    ;;; Walking

    (define-syntax expect-walk
      (syntax-rules ()
        ((_ who procedure object) (begin (expect-procedure who procedure) (expect-@ who object)))))

    ;; Calls `procedure` with each element and the result so far, which starts as `seed`.
    (define (@-fold procedure seed @)
      (expect-walk '@-fold procedure @)
      (fold-counts (lambda (element count result)
                     (do ((left count (- left 1)) (result result (procedure element result)))
                         ((= left 0) result)))
                   seed @))

    ;; Calls `procedure` on each element.
    (define (@-for-each procedure @)
      (expect-walk '@-for-each procedure @)
      (for-counts (element count @)
        (do ((left count (- left 1))) ((= left 0)) (procedure element))))

    ;; A new list of the elements, in the order in which they were first added.
    (define (@->list @)
      (expect-@ '@->list @)
      (if has-counts? (reverse (@-fold cons '() @)) (hash-table-values (table-of @))))

    ;; A new @ of the results of `procedure` on the elements. The comparator may also come second.
    (define (@-map comparator procedure @)
      (if (and (procedure? comparator) (comparator? procedure))
          (@-map procedure comparator @)
          (let ((result (empty '@-map comparator)))
            (expect-walk '@-map procedure @)
            (for-counts (element count @) (add! '@-map result (procedure element) count))
            result)))

    ;; Some element that satisfies `test?`, or else the result of calling `failure`.
    (define (@-find test? @ failure)
      (expect-walk '@-find test? @)
      (expect-procedure '@-find failure)
      (let ((found (search (lambda (element count) (test? element)) @)))
        (if found (car found) (failure))))

    ;; The number of elements that satisfy `test?`.
    (define (@-count test? @)
      (expect-walk '@-count test? @)
      (fold-counts (lambda (element count sum) (if (test? element) (+ count sum) sum)) 0 @))

    ;; Whether some element satisfies `test?`.
    (define (@-any? test? @)
      (expect-walk '@-any? test? @)
      (not (none? (lambda (element count) (test? element)) @)))

    ;; Whether every element satisfies `test?`.
    (define (@-every? test? @)
      (expect-walk '@-every? test? @)
      (none? (lambda (element count) (not (test? element))) @))

    (define (select who test? wanted? @)
      (expect-walk who test? @)
      (let ((result (empty who (comparator-of @))))
        (for-counts (element count @)
          (when (if (test? element) wanted? (not wanted?)) (store! result element count)))
        result))

    (define (select! who test? wanted? @)
      (expect-walk who test? @)
      (for-counts (element count @)
        (unless (if (test? element) wanted? (not wanted?)) (store! @ element 0)))
      @)

    (define (divide! who test? @)
      (expect-walk who test? @)
      (let ((rest (empty who (comparator-of @))))
        (for-counts (element count @)
          (unless (test? element)
            (store! @ element 0)
            (store! rest element count)))
        (values @ rest)))

    ;; A new @ of the elements that satisfy `test?`.
    (define (@-filter test? @) (select '@-filter test? #t @))

    ;; Keeps only the elements that satisfy `test?`, and returns `@`.
    (define (@-filter! test? @) (select! '@-filter! test? #t @))

    ;; A new @ of the elements that fail `test?`.
    (define (@-remove test? @) (select '@-remove test? #f @))

    ;; Keeps only the elements that fail `test?`, and returns `@`.
    (define (@-remove! test? @) (select! '@-remove! test? #f @))

    ;; Two values: a new @ of the elements that satisfy `test?`, and one of the others.
    (define (@-partition test? @) (divide! '@-partition test? (copy '@-partition @)))

    ;; As `@-partition`, but the first value is `@` itself.
    (define (@-partition! test? @) (divide! '@-partition! test? @))

    ;;; Comparing

    (define (within? a b)
      (and (<= (distinct-size a) (distinct-size b))
           (none? (lambda (element count) (> count (count-of b element))) a)))

    (define (same? a b) (and (= (@-size a) (@-size b)) (within? a b)))
    (define (strictly-within? a b) (and (< (@-size a) (@-size b)) (within? a b)))

    (define (chain? who related? all)
      (expect-alike who all)
      (let loop ((rest all))
        (or (null? (cdr rest)) (and (related? (car rest) (cadr rest)) (loop (cdr rest))))))

    ;; Whether all have the same elements.
    (define (@=? @ . more) (chain? '@=? same? (cons @ more)))

    ;; Whether each is a proper part of the next.
    (define (@<? @ . more) (chain? '@<? strictly-within? (cons @ more)))

    ;; Whether each has the next as a proper part.
    (define (@>? @ . more) (chain? '@>? strictly-within? (reverse (cons @ more))))

    ;; Whether each is a part of the next, or all of it.
    (define (@<=? @ . more) (chain? '@<=? within? (cons @ more)))

    ;; Whether each has all of the next.
    (define (@>=? @ . more) (chain? '@>=? within? (reverse (cons @ more))))

    ;; Whether `a` and `b` have no element in common.
    (define (@-disjoint? a b)
      (expect-alike '@-disjoint? (list a b))
      (let-values (((small large) (by-size a b)))
        (none? (lambda (element count) (> (count-of large element) 0)) small)))

    (define (by-size a b) (if (<= (distinct-size a) (distinct-size b)) (values a b) (values b a)))

    (define (hash-elements @)
      (let ((hasher (hasher-of '@-comparator (@-element-comparator @))))
        (fold-counts (lambda (element count sum) (+ sum (mix (mix 0 (hasher element)) count))) 0
                     @)))

    ;; A comparator of @s, with a hash function and no order. Default comparators use it.
    (define @-comparator (make-comparator @? @=? #f hash-elements))

    ;;; Combining

    ;; For each element of the others, its count in `@` becomes `(rule mine theirs)`.
    (define (combine! who rule @ others)
      (expect-alike who (cons @ others))
      (for-each (lambda (other)
                  (for-counts (element count other)
                    (let* ((entry (entry-for @ element))
                           (old (if (eq? entry absent) 0 (entry-count entry)))
                           (new (rule old count)))
                      (unless (= old new)
                        (store! @ (if (eq? entry absent) element (entry-element entry)) new)))))
                others)
      @)

    (define (excess mine theirs) (max 0 (- mine theirs)))
    (define (distance mine theirs) (abs (- mine theirs)))

    ;; A new @ of the elements that any of them has, as often as in the one that has it most.
    (define (@-union @ . more) (combine! '@-union max (copy '@-union @) more))

    ;; As `@-union`, but it changes and returns `@`.
    (define (@-union! @ . more) (combine! '@-union! max @ more))

    ;; A new @ of the elements that all of them have, as often as in the one that has it least.
    (define (@-intersection @ . more)
      (define (common a b)
        (let-values (((result) (empty '@-intersection (comparator-of a)))
                     ((small large) (by-size a b)))
          (for-counts (element count small)
            (let ((entry (entry-for large element)))
              (unless (eq? entry absent)
                (store! result (if (eq? small a) element (entry-element entry))
                        (min count (entry-count entry))))))
          result))
      (expect-alike '@-intersection (cons @ more))
      (if (null? more)
          (@-copy @)
          (do ((rest more (cdr rest)) (result @ (common result (car rest))))
              ((null? rest) result))))

    ;; For each element of `@`, its count becomes `(rule mine theirs)`.
    (define (revise! rule @ other)
      (for-counts (element count @)
        (let ((new (rule count (count-of other element))))
          (unless (= count new) (store! @ element new)))))

    ;; As `@-intersection`, but it changes and returns `@`.
    (define (@-intersection! @ . more)
      (expect-alike '@-intersection! (cons @ more))
      (for-each (lambda (other) (revise! min @ other)) more)
      @)

    (define (subtract! who @ others)
      (expect-alike who (cons @ others))
      (for-each (lambda (other)
                  (if (< (distinct-size @) (distinct-size other))
                      (revise! excess @ other)
                      (combine! who excess @ (list other))))
                others)
      @)

    ;; A copy of `@` with the elements of the others taken out.
    (define (@-difference @ . more) (subtract! '@-difference (copy '@-difference @) more))

    ;; As `@-difference`, but it changes and returns `@`.
    (define (@-difference! @ . more) (subtract! '@-difference! @ more))

    ;; A new @ of what either of the two has beyond the other.
    (define (@-xor a b) (combine! '@-xor distance (copy '@-xor a) (list b)))

    ;; As `@-xor`, but it changes and returns `a`.
    (define (@-xor! a b) (combine! '@-xor! distance a (list b)))))
