;;; Guile's VLists, which are immutable lists with quick access by index, and VHashes, which are
;;; VLists of pairs with quick access by key. The idea is from Bagwell, *Fast Functional Lists*.
;;;
;;; A list is the first `count` elements of a block, the latest first, and then the block's `rest`.
;;; Consing onto the longest list of a block stores into the block in place. A block that is full
;;; is followed by one of twice its size, and any other by a small one.
;;;
;;; Invariant: an element never changes once it is stored, so shorter lists that share its block do
;;; not see later ones.

(define-library (ice-9 vlist)
  (import (scheme base) (scheme case-lambda) (kont internal expect)
          (only (srfi 1) filter fold fold-right remove unfold unfold-right)
          (only (kont internal hash-tables) record-equal? record-equal-hash)
          (only (kont internal guile-tables) hashq))
  (export vlist? vlist-null vlist-null? vlist-cons vlist-head vlist-tail vlist-ref vlist-length
          list->vlist vlist->list vlist-fold vlist-fold-right vlist-for-each vlist-map vlist-filter
          vlist-delete vlist-reverse vlist-append vlist-take vlist-drop vlist-unfold
          vlist-unfold-right
          vhash? vhash-cons vhash-consq (rename vhash-consq vhash-consv) vhash-assoc vhash-assq
          vhash-assv vhash-delete vhash-delq vhash-delv vhash-fold vhash-fold-right vhash-fold*
          vhash-foldq* vhash-foldv* alist->vhash)
  (begin
    (define-record-type vlist (make-vlist block count) vlist? (block block-of) (count count-of))

    ;; `buckets` is `#f` unless keys are stored. For each hash it holds the index of the latest
    ;; element, and `links` leads from each to the one before, or to -1.
    (define-record-type block
      (make-block elements used buckets links rest)
      block?
      (elements elements)
      (used used set-used!)
      (buckets buckets)
      (links links)
      (rest rest-of))

    ;; The empty list.
    (define vlist-null (make-vlist #f 0))

    (define-syntax expect-vlist
      (syntax-rules () ((_ who list ...) (expect who vlist? "a vlist" list ...))))

    (define (empty? list) (not (block-of list)))

    (define (first-of block count) (if (= count 0) (rest-of block) (make-vlist block count)))

    ;; `hash` is `#f` for an element without a key.
    (define (extend element list hash)
      (let* ((old (block-of list))
             (room (if old (vector-length (elements old)) 0))
             (is-longest (and old (= (used old) (count-of list))))
             (block (if (and is-longest (< (used old) room) (eq? (not hash) (not (buckets old))))
                        old
                        (let ((size (if (and is-longest (= (used old) room)) (* 2 room) 2)))
                          (make-block (make-vector size #f) 0 (and hash (make-vector size -1))
                                      (and hash (make-vector size -1)) list))))
             (at (used block)))
        (vector-set! (elements block) at element)
        (when hash
          (let ((bucket (bucket-of block hash)))
            (vector-set! (links block) at (vector-ref (buckets block) bucket))
            (vector-set! (buckets block) bucket at)))
        (set-used! block (+ at 1))
        (make-vlist block (+ at 1))))

    (define (bucket-of block hash) (modulo hash (vector-length (buckets block))))

    ;;; Lists

    ;; Whether `list` is empty.
    (define (vlist-null? list) (expect-vlist 'vlist-null? list) (empty? list))

    ;; A list of `object` and then the elements of `list`.
    (define (vlist-cons object list) (expect-vlist 'vlist-cons list) (extend object list #f))

    (define (filled? object) (and (vlist? object) (not (empty? object))))

    (define (head list) (vector-ref (elements (block-of list)) (- (count-of list) 1)))

    ;; The first element.
    (define (vlist-head list) (expect 'vlist-head filled? "a vlist with elements" list) (head list))

    ;; All but the first element.
    (define (vlist-tail list)
      (expect 'vlist-tail filled? "a vlist with elements" list)
      (first-of (block-of list) (- (count-of list) 1)))

    ;; The number of elements.
    (define (vlist-length list)
      (expect-vlist 'vlist-length list)
      (do ((list list (rest-of (block-of list))) (sum 0 (+ sum (count-of list)))) ((empty? list) sum)))

    (define (skip who whole count)
      (expect-vlist who whole)
      (expect-count who count)
      (let loop ((list whole) (left count))
        (cond ((= left 0) list)
              ((empty? list) (check-index who count 0 (vlist-length whole)))
              ((< left (count-of list)) (make-vlist (block-of list) (- (count-of list) left)))
              (else (loop (rest-of (block-of list)) (- left (count-of list)))))))

    ;; All but the first `count` elements.
    (define (vlist-drop list count) (skip 'vlist-drop list count))

    ;; The element at `index`.
    (define (vlist-ref list index)
      (let ((rest (skip 'vlist-ref list index)))
        (if (empty? rest) (check-index 'vlist-ref index 0 (- index 1)) (head rest))))

    ;; The first `count` elements.
    (define (vlist-take list count)
      (skip 'vlist-take list count)
      (list->vlist (unfold (lambda (at) (= at count)) (lambda (at) (vlist-ref list at))
                           (lambda (at) (+ at 1)) 0)))

    ;; Calls `procedure` with each element and the result so far, which starts as `seed`.
    (define (vlist-fold procedure seed list)
      (expect-vlist 'vlist-fold list)
      (let loop ((result seed) (block (block-of list)) (count (count-of list)))
        (cond ((not block) result)
              ((= count 0) (loop result (block-of (rest-of block)) (count-of (rest-of block))))
              (else (loop (procedure (vector-ref (elements block) (- count 1)) result)
                          block
                          (- count 1))))))

    ;; `vlist-fold` from the last element to the first.
    (define (vlist-fold-right procedure seed list) (fold procedure seed (vlist-fold cons '() list)))

    ;; Calls `procedure` with each element.
    (define (vlist-for-each procedure list) (for-each procedure (vlist->list list)))

    ;; An ordinary list of the elements.
    (define (vlist->list list) (reverse (vlist-fold cons '() list)))

    ;; A VList of the elements of an ordinary list.
    (define (list->vlist list) (fold vlist-cons vlist-null (reverse list)))

    ;; The elements, the last first.
    (define (vlist-reverse list) (vlist-fold vlist-cons vlist-null list))

    ;; The results of `procedure` on each element.
    (define (vlist-map procedure list) (list->vlist (map procedure (vlist->list list))))

    ;; The elements that satisfy `test?`.
    (define (vlist-filter test? list) (list->vlist (filter test? (vlist->list list))))

    ;; The elements that differ from `object`, by `same?` or `equal?`.
    (define vlist-delete
      (case-lambda
        ((object list) (vlist-delete object list record-equal?))
        ((object list same?) (vlist-filter (lambda (element) (not (same? element object))) list))))

    ;; The elements of all the lists.
    (define (vlist-append . lists)
      (if (null? lists)
          vlist-null
          (let ((lists (reverse lists)))
            (fold (lambda (list tail) (vlist-fold-right vlist-cons tail list)) (car lists) (cdr lists)))))

    ;; SRFI 1's `unfold`, for a VList.
    (define vlist-unfold
      (case-lambda
        ((stop? element next seed) (list->vlist (unfold stop? element next seed)))
        ((stop? element next seed make-tail)
         (let loop ((seed seed))
           (if (stop? seed)
               (make-tail seed)
               (let ((first (element seed))) (vlist-cons first (loop (next seed)))))))))

    ;; SRFI 1's `unfold-right`, for a VList.
    (define vlist-unfold-right
      (case-lambda
        ((stop? element next seed) (vlist-unfold-right stop? element next seed vlist-null))
        ((stop? element next seed tail)
         (fold-right vlist-cons tail (unfold-right stop? element next seed)))))

    ;;; Hashes. A program's hash function takes a key and a bound.

    (define bound 1073741789)

    ;; Whether `object` is a VList whose first element has a key.
    (define (vhash? object) (and (filled? object) (vector? (buckets (block-of object)))))

    ;; `table` with a pair of `key` and `value` in front.
    (define vhash-cons
      (case-lambda
        ((key value table) (vhash-cons key value table record-equal-hash))
        ((key value table hasher)
         (expect-vlist 'vhash-cons table)
         (extend (cons key value) table (hasher key bound)))))

    ;; `vhash-cons` for a key that is compared by identity.
    (define (vhash-consq key value table) (vhash-cons key value table hashq))

    ;; Goes through the pairs with `key`, the latest first. `found` may go on by calling `next`.
    (define-syntax search
      (syntax-rules ()
        ((_ who key table same? hasher (result seed) (pair next) found)
         (let ((hash (hasher key bound)))
           (expect-vlist who table)
           (let blocks ((list table) (result seed))
             (let ((block (block-of list)))
               (if block
                   (let chain ((at (if (buckets block)
                                       (vector-ref (buckets block) (bucket-of block hash))
                                       -1))
                               (result result))
                     (if (< at 0)
                         (blocks (rest-of block) result)
                         (let ((pair (vector-ref (elements block) at))
                               (next (lambda (result) (chain (vector-ref (links block) at) result))))
                           (if (and (< at (count-of list)) (same? key (car pair))) found (next result)))))
                   result)))))))

    ;; The first pair with `key`, or `#f`.
    (define vhash-assoc
      (case-lambda
        ((key table) (vhash-assoc key table record-equal? record-equal-hash))
        ((key table same?) (vhash-assoc key table same? record-equal-hash))
        ((key table same? hasher)
         (search 'vhash-assoc key table same? hasher (result #f) (pair next) pair))))

    ;; `vhash-assoc` by `eq?`.
    (define (vhash-assq key table)
      (search 'vhash-assq key table eq? hashq (result #f) (pair next) pair))

    ;; `vhash-assoc` by `eqv?`.
    (define (vhash-assv key table)
      (search 'vhash-assv key table eqv? hashq (result #f) (pair next) pair))

    ;; Calls `procedure` with each value for `key` and the result so far, which starts as `seed`.
    (define vhash-fold*
      (case-lambda
        ((procedure seed key table) (vhash-fold* procedure seed key table record-equal?))
        ((procedure seed key table same?)
         (vhash-fold* procedure seed key table same? record-equal-hash))
        ((procedure seed key table same? hasher)
         (search 'vhash-fold* key table same? hasher (result seed) (pair next)
           (next (procedure (cdr pair) result))))))

    ;; `vhash-fold*` by `eq?`.
    (define (vhash-foldq* procedure seed key table) (vhash-fold* procedure seed key table eq? hashq))

    ;; `vhash-fold*` by `eqv?`.
    (define (vhash-foldv* procedure seed key table) (vhash-fold* procedure seed key table eqv? hashq))

    ;; `table` without the pairs with `key`.
    (define vhash-delete
      (case-lambda
        ((key table) (vhash-delete key table record-equal?))
        ((key table same?) (vhash-delete key table same? record-equal-hash))
        ((key table same? hasher)
         (if (vhash-assoc key table same? hasher)
             (alist->vhash (remove (lambda (pair) (same? (car pair) key)) (vlist-fold cons '() table))
                           hasher)
             table))))

    ;; `vhash-delete` by `eq?`.
    (define (vhash-delq key table) (vhash-delete key table eq? hashq))

    ;; `vhash-delete` by `eqv?`.
    (define (vhash-delv key table) (vhash-delete key table eqv? hashq))

    ;; Calls `procedure` with each key, its value and the result so far, which starts as `seed`.
    (define (vhash-fold procedure seed table)
      (vlist-fold (lambda (pair result) (procedure (car pair) (cdr pair) result)) seed table))

    ;; `vhash-fold` from the oldest pair to the latest.
    (define (vhash-fold-right procedure seed table)
      (vlist-fold-right (lambda (pair result) (procedure (car pair) (cdr pair) result)) seed table))

    ;; A VHash of the pairs of `alist`, in their order.
    (define alist->vhash
      (case-lambda
        ((alist) (alist->vhash alist record-equal-hash))
        ((alist hasher)
         (expect-alist 'alist->vhash alist)
         (fold (lambda (pair table) (vhash-cons (car pair) (cdr pair) table hasher))
               vlist-null
               (reverse alist)))))))
