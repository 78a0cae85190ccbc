;;; SRFI 113: sets and bags, as hash tables. A procedure whose name ends in `!` changes its argument
;;; in place, and the one without copies it first.

(define-library (srfi 113)
  (import (scheme base) (only (srfi 69) hash-table-size)
          (only (kont internal lists) expect-procedure) (kont internal expect)
          (only (kont internal comparators) expect-same-comparator)
          (only (kont internal set-operations) set? set-for-each set-element-comparator list->set)
          (kont internal bag-operations))
  (export (import (except (kont internal set-operations) empty table-of count-of add! fold-counts
                          combine!)
                  (except (kont internal bag-operations) empty table-of count-of add! fold-counts
                          combine!))
          bag-sum bag-sum! bag-product bag-product! bag-unique-size bag-element-count
          bag-for-each-unique bag-fold-unique bag-increment! bag-decrement!
          bag->set set->bag set->bag! bag->alist alist->bag)
  (begin
    (define (checked who bag)
      (expect who bag? "a bag" bag)
      bag)

    ;; A new bag with each element as often as all the bags have it together.
    (define (bag-sum bag . more) (combine! 'bag-sum + (bag-copy (checked 'bag-sum bag)) more))

    ;; As `bag-sum`, but it changes and returns `bag`.
    (define (bag-sum! bag . more) (combine! 'bag-sum! + bag more))

    (define (multiply! who factor bag)
      (expect-count who factor)
      (combine! who (lambda (mine theirs) (* factor mine)) bag (list bag)))

    ;; A new bag with each element `factor` times as often.
    (define (bag-product factor bag)
      (multiply! 'bag-product factor (bag-copy (checked 'bag-product bag))))

    ;; As `bag-product`, but it changes and returns `bag`.
    (define (bag-product! factor bag) (multiply! 'bag-product! factor bag))

    ;; The number of different elements.
    (define (bag-unique-size bag) (hash-table-size (table-of (checked 'bag-unique-size bag))))

    ;; How often `bag` has `element`.
    (define (bag-element-count bag element) (count-of (checked 'bag-element-count bag) element))

    ;; Calls `procedure` with each different element and its count.
    (define (bag-for-each-unique procedure bag)
      (expect-procedure 'bag-for-each-unique procedure)
      (fold-counts (lambda (element count nothing) (procedure element count) nothing)
                   (if #f #f)
                   (checked 'bag-for-each-unique bag)))

    ;; Calls `procedure` with each different element, its count and the result so far, which starts
    ;; as `seed`.
    (define (bag-fold-unique procedure seed bag)
      (expect-procedure 'bag-fold-unique procedure)
      (fold-counts procedure seed (checked 'bag-fold-unique bag)))

    ;; Adds `element` to `bag` `count` times, and returns `bag`.
    (define (bag-increment! bag element count)
      (expect 'bag-increment! exact-integer? "an exact integer" count)
      (add! 'bag-increment! (checked 'bag-increment! bag) element count))

    ;; Takes `element` out of `bag` `count` times, or as often as it is there, and returns `bag`.
    (define (bag-decrement! bag element count)
      (expect 'bag-decrement! exact-integer? "an exact integer" count)
      (add! 'bag-decrement! (checked 'bag-decrement! bag) element (- count)))

    ;; A new set of the different elements of `bag`.
    (define (bag->set bag)
      (let ((alist (bag->alist (checked 'bag->set bag))))
        (list->set (bag-element-comparator bag) (map car alist))))

    ;; A new bag of the elements of `set`.
    (define (set->bag set)
      (expect 'set->bag set? "a set" set)
      (set->bag! (bag (set-element-comparator set)) set))

    ;; Adds the elements of `set` to `bag`, and returns that.
    (define (set->bag! bag set)
      (expect 'set->bag! set? "a set" set)
      (expect-same-comparator 'set->bag! (bag-element-comparator (checked 'set->bag! bag))
                              (set-element-comparator set))
      (set-for-each (lambda (element) (bag-adjoin! bag element)) set)
      bag)

    ;; A new list with a pair for each different element and its count.
    (define (bag->alist bag)
      (reverse (fold-counts (lambda (element count alist) (cons (cons element count) alist))
                            '()
                            (checked 'bag->alist bag))))

    ;; A new bag of the elements and counts in `alist`. Of two pairs for one element, the first
    ;; counts.
    (define (alist->bag comparator alist)
      (expect-alist 'alist->bag alist)
      (let ((bag (empty 'alist->bag comparator)))
        (for-each (lambda (pair)
                    (expect-count 'alist->bag (cdr pair))
                    (unless (bag-contains? bag (car pair))
                      (add! 'alist->bag bag (car pair) (cdr pair))))
                  alist)
        bag))))
