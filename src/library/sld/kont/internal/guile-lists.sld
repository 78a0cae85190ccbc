;;; Guile's procedures on lists and vectors, where they are not those of R7RS or SRFI 1.

(define-library (kont internal guile-lists)
  (import (kont primitives) (kont syntax)
          (prefix (only (kont internal lists) assoc member) standard-)
          (prefix (only (srfi 1) delete delete! last-pair list-index) standard-))
  (export (rename %record-equal? equal?) member assoc delete delete! list-index acons
          (rename sloppy-assv sloppy-assq) sloppy-assv sloppy-assoc
          (rename assv-ref assq-ref) assv-ref assoc-ref
          (rename assv-set! assq-set!) assv-set! assoc-set!
          (rename assv-remove! assq-remove!) assv-remove! assoc-remove!
          (rename delv delq) delv (rename delv! delq!) delv! (rename delv1! delq1!) delv1! delete1!
          list-head (rename final-pair last-pair)
          (rename list-tail list-cdr-ref) list-cdr-set! (rename set-element! list-set!)
          (rename reverse-onto! reverse!) (rename filled-list make-list)
          (rename filled-vector make-vector) copy-tree
          vector-move-left! vector-move-right!)
  (begin
    ;; The first tail of `list` whose car is `object`, or `#f`. Unless `same?` is given, records
    ;; are compared by their fields, as they are by all of these.
    (define member
      (case-lambda ((object list) (%%member object list))
                   ((object list same?) (standard-member object list same?))))
    (declare member returns)

    ;; The first pair in `alist` whose car is `key`, or `#f`.
    (define assoc
      (case-lambda ((key alist) (%%assoc key alist))
                   ((key alist same?) (standard-assoc key alist same?))))
    (declare assoc returns)

    ;; A new list of the elements that differ from `object`.
    (define delete
      (case-lambda ((object list) (%%delete object list))
                   ((object list same?) (standard-delete object list same?))))
    (declare delete returns)

    ;; Unlinks the elements that are `object`, and returns the list.
    (define delete!
      (case-lambda ((object list) (%%delete! object list))
                   ((object list same?) (standard-delete! object list same?))))

    ;; `(list-index list object)` is the index of the first element that is `eq?` to `object`, or
    ;; `#f`. With a procedure first, it is SRFI 1's.
    (define list-index
      (case-lambda
        ((a b)
         (if (procedure? a)
             (standard-list-index a b)
             (standard-list-index (lambda (element) (eq? element b)) a)))
        ((test? . lists) (apply standard-list-index test? lists))))
    (declare list-index returns)

    ;; The last pair of `list`, or the empty list if it has none.
    (define (final-pair list) (if (null? list) list (standard-last-pair list)))

    ;; Stores `object` as the element at `index`, and returns it.
    (define (set-element! list index object) (list-set! list index object) object)

    ;; Stores `object` as the cdr of the pair at `index`, and returns it.
    (define (list-cdr-set! list index object) (set-cdr! (list-tail list index) object) object)

    ;; Turns the pairs of `list` round, and ends them with `tail`.
    (define reverse-onto!
      (case-lambda ((list) (reverse! list)) ((list tail) (append-reverse! list tail))))

    ;; A new list of `count` elements, each of them `fill`, or the empty list.
    (define filled-list
      (case-lambda ((count) (make-list count '())) ((count fill) (make-list count fill))))

    ;; A new vector of `count` elements, each of them `fill`, or the unspecified value.
    (define filled-vector
      (case-lambda ((count) (make-vector count (if #f #f))) ((count fill) (make-vector count fill))))

    ;; A copy of all the pairs and vectors in `tree`.
    (define (copy-tree tree)
      (when (%has-cycle? tree) (%wrong-type 'copy-tree "a tree without a cycle" tree))
      (let copy ((tree tree))
        (cond ((pair? tree) (cons (copy (car tree)) (copy (cdr tree))))
              ((vector? tree) (list->vector (copy (vector->list tree))))
              (else tree))))

    ;; Copies the elements of `source` from `start` up to `end` into `target`, from `at` on. It starts
    ;; with the leftmost, so within one vector it may copy an element that it has just stored.
    (define (vector-move-left! source start end target at)
      (if (and (overlaps? source start end target at) (> at start))
          (do ((from start (+ from 1)) (to at (+ to 1))) ((= from end))
            (vector-set! target to (vector-ref source from)))
          (vector-copy! target at source start end)))

    ;; As `vector-move-left!`, but it starts with the rightmost element.
    (define (vector-move-right! source start end target at)
      (if (and (overlaps? source start end target at) (< at start))
          (do ((from (- end 1) (- from 1)) (to (+ at (- end start 1)) (- to 1))) ((< from start))
            (vector-set! target to (vector-ref source from)))
          (vector-copy! target at source start end)))

    ;; Whether a move stays within one vector, and its two ranges meet. `vector-copy!` refuses bad ranges.
    (define (overlaps? source start end target at)
      (and (eq? source target) (vector? source) (fixnum? start) (fixnum? end) (fixnum? at)
           (<= 0 start end (vector-length source))
           (<= 0 at (- (vector-length source) (- end start)))
           (< (abs (- at start)) (- end start))))))
