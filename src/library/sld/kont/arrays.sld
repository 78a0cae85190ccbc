;;; Guile's arrays. An array is a view of a vector: the element at some indices lies at its offset
;;; plus each index times the stride of its axis. A vector is itself an array of rank 1.
;;;
;;; Invariant: indices within the bounds of a view lie within its vector.

(define-library (kont arrays)
  (import (scheme base) (scheme case-lambda) (only (srfi 1) every fold fold-right iota)
          (only (kont primitives) %error %wrong-type)
          (only (kont internal lists) expect-procedure))
  (export make-array list->array make-shared-array
          transpose-array array? array-rank array-length array-dimensions array-shape
          array-in-bounds? array-ref array-set! array-cell-ref array->list array-equal?
          array-for-each array-map! array-index-map! array-fill! array-copy!)
  (begin
    (define-record-type array
      (make-view elements offset axes)
      view?
      (elements view-elements)
      (offset view-offset)
      (axes view-axes))

    ;; Its indices go from `start` to before `end`.
    (define-record-type axis
      (make-axis start end stride)
      axis?
      (start axis-start)
      (end axis-end)
      (stride axis-stride))

    (define (axis-size axis) (- (axis-end axis) (axis-start axis)))

    (define (within? axis index)
      (and (exact-integer? index) (<= (axis-start axis) index) (< index (axis-end axis))))

    (define (as-view who array)
      (cond ((view? array) array)
            ((vector? array) (make-view array 0 (list (make-axis 0 (vector-length array) 1))))
            (else (%wrong-type who "an array" array))))

    (define (axes-of who array) (view-axes (as-view who array)))

    ;; The vector itself, where the view shows just that.
    (define (simplest elements offset axes)
      (if (and (= offset 0) (= (length axes) 1) (= (axis-stride (car axes)) 1)
               (= (axis-start (car axes)) 0) (= (axis-end (car axes)) (vector-length elements)))
          elements
          (make-view elements offset axes)))

    ;; A bound is a size, or a list of the first and the last index.
    (define (bound->axis who bound stride)
      (cond ((and (exact-integer? bound) (>= bound 0)) (make-axis 0 bound stride))
            ((and (list? bound) (= (length bound) 2) (every exact-integer? bound)
                  (<= (car bound) (+ (cadr bound) 1)))
             (make-axis (car bound) (+ (cadr bound) 1) stride))
            (else (%wrong-type who "a size, or a list of two indices" bound))))

    (define (span axes) (if (null? axes) 1 (* (axis-size (car axes)) (axis-stride (car axes)))))

    ;; How far the first element lies from that at all zeros.
    (define (distance-to-start axes)
      (fold (lambda (axis sum) (+ sum (* (axis-start axis) (axis-stride axis)))) 0 axes))

    ;; How far from the first element the others lie, at the `extreme` that is `min` or `max`.
    (define (reach extreme axes)
      (fold (lambda (axis sum) (+ sum (extreme 0 (* (- (axis-size axis) 1) (axis-stride axis)))))
            0 axes))

    ;;; Making arrays

    ;; A new array that is filled with `fill`. A bound is a size, or a list of the first and the
    ;; last index.
    (define (make-array fill . bounds)
      (let ((axes (fold-right (lambda (bound axes)
                                (cons (bound->axis 'make-array bound (span axes)) axes))
                              '()
                              bounds)))
        (simplest (make-vector (span axes) fill) (- (distance-to-start axes)) axes)))

    (define max-rank 64)

    ;; A new array of the elements of lists that are nested `rank` deep.
    (define (list->array rank lists)
      (unless (and (exact-integer? rank) (<= 0 rank max-rank))
        (%wrong-type 'list->array "a rank" rank))
      (let loop ((rank rank) (rows (list lists)) (sizes '()))
        (if (= rank 0)
            (let ((array (apply make-array #f (reverse sizes))))
              (vector-copy! (view-elements (as-view 'list->array array)) 0 (list->vector rows))
              array)
            (let ((size (if (and (pair? rows) (list? (car rows))) (length (car rows)) 0)))
              (unless (every (lambda (row) (and (list? row) (= (length row) size))) rows)
                (%wrong-type 'list->array "lists of one length" lists))
              (loop (- rank 1) (fold-right append '() rows) (cons size sizes))))))

    ;; An array with the bounds, whose elements are those of `array`. `mapping` is linear: it takes
    ;; indices of the new array, and gives a list of indices of the old.
    (define (make-shared-array array mapping . bounds)
      (expect-procedure 'make-shared-array mapping)
      (let* ((old (as-view 'make-shared-array array))
             (shape (map (lambda (bound) (bound->axis 'make-shared-array bound 0)) bounds))
             (starts (map axis-start shape))
             (locate (lambda (indices) (position 'make-shared-array old (apply mapping indices)))))
        (define (stride origin moved)
          (if (< (axis-size moved) 2)
              1
              (- (locate (map (lambda (axis start) (if (eq? axis moved) (+ start 1) start))
                              shape starts))
                 origin)))
        (if (every (lambda (axis) (> (axis-size axis) 0)) shape)
            (let* ((origin (locate starts))
                   (axes (map (lambda (axis)
                                (make-axis (axis-start axis) (axis-end axis) (stride origin axis)))
                              shape)))
              (locate (map (lambda (axis) (- (axis-end axis) 1)) shape))
              (unless (and (<= 0 (+ origin (reach min axes)))
                           (< (+ origin (reach max axes)) (vector-length (view-elements old))))
                (%error 'make-shared-array 'out-of-range "the mapping leaves the array for" bounds))
              (simplest (view-elements old) (- origin (distance-to-start axes)) axes))
            (apply make-array #f bounds))))

    ;; An array that shares the elements of `array`. Each of `places` says which axis of the result
    ;; the next axis of `array` becomes.
    (define (transpose-array array . places)
      (let* ((old (as-view 'transpose-array array)) (all (iota (length (view-axes old)))))
        (unless (and (= (length places) (length all)) (every (lambda (at) (memv at places)) all))
          (%error 'transpose-array 'out-of-range "expected each axis once, got" places))
        (let ((moves (map cons places (view-axes old))))
          (simplest (view-elements old) (view-offset old)
                    (map (lambda (at) (cdr (assv at moves))) all)))))

    ;;; Shapes

    ;; Whether `object` is an array or a vector.
    (define (array? object) (or (view? object) (vector? object)))

    ;; The number of indices that `array` takes.
    (define (array-rank array) (length (axes-of 'array-rank array)))

    ;; The size of the first axis.
    (define (array-length array)
      (let ((axes (axes-of 'array-length array)))
        (if (null? axes)
            (%wrong-type 'array-length "an array with an axis" array)
            (axis-size (car axes)))))

    (define (first-and-last axis) (list (axis-start axis) (- (axis-end axis) 1)))

    ;; For each axis, a list of its first and its last index.
    (define (array-shape array) (map first-and-last (axes-of 'array-shape array)))

    ;; Like `array-shape`, but an axis that starts at 0 gives only its size.
    (define (array-dimensions array)
      (map (lambda (axis) (if (= (axis-start axis) 0) (axis-end axis) (first-and-last axis)))
           (axes-of 'array-dimensions array)))

    (define (check-rank who axes indices)
      (unless (and (list? indices) (= (length axes) (length indices)))
        (%error who 'out-of-range "expected an index for each axis, got" indices)))

    ;; Whether `array` has an element at the indices.
    (define (array-in-bounds? array . indices)
      (let ((axes (axes-of 'array-in-bounds? array)))
        (check-rank 'array-in-bounds? axes indices)
        (every within? axes indices)))

    ;;; Elements

    (define-syntax distance
      (syntax-rules ()
        ((_ who axis-expression index)
         (let ((axis axis-expression))
           (if (within? axis index)
               (* index (axis-stride axis))
               (refuse-index who axis index))))))

    (define (refuse-index who axis index)
      (%error who 'out-of-range "the index is not within the bounds:" index (first-and-last axis)))

    (define (advance who offset axes indices)
      (fold (lambda (axis index sum) (+ sum (distance who axis index))) offset axes indices))

    (define (position who view indices)
      (check-rank who (view-axes view) indices)
      (advance who (view-offset view) (view-axes view) indices))

    ;; `position` for two indices, with no list.
    (define-syntax position-in-plane
      (syntax-rules ()
        ((_ who view i j)
         (let ((axes (view-axes view)))
           (if (and (pair? axes) (pair? (cdr axes)) (null? (cddr axes)))
               (+ (view-offset view) (distance who (car axes) i) (distance who (cadr axes) j))
               (position who view (list i j)))))))

    (define (get who array indices)
      (let ((view (as-view who array)))
        (vector-ref (view-elements view) (position who view indices))))

    (define (put! who array value indices)
      (let ((view (as-view who array)))
        (vector-set! (view-elements view) (position who view indices) value)))

    (define (has-element? vector at)
      (and (vector? vector) (exact-integer? at) (< -1 at (vector-length vector))))

    ;; The element at the indices.
    (define array-ref
      (case-lambda
        ((array i) (if (has-element? array i) (vector-ref array i) (get 'array-ref array (list i))))
        ((array i j)
         (let ((view (as-view 'array-ref array)))
           (vector-ref (view-elements view) (position-in-plane 'array-ref view i j))))
        ((array . indices) (get 'array-ref array indices))))

    ;; Stores `value` at the indices.
    (define array-set!
      (case-lambda
        ((array value i)
         (if (has-element? array i)
             (vector-set! array i value)
             (put! 'array-set! array value (list i))))
        ((array value i j)
         (let ((view (as-view 'array-set! array)))
           (vector-set! (view-elements view) (position-in-plane 'array-set! view i j) value)))
        ((array value . indices) (put! 'array-set! array value indices))))

    ;; With fewer indices than axes, an array that shares the elements under them. Else the element.
    (define (array-cell-ref array . indices)
      (let* ((view (as-view 'array-cell-ref array)) (axes (view-axes view)))
        (if (< (length indices) (length axes))
            (simplest (view-elements view)
                      (advance 'array-cell-ref (view-offset view) axes indices)
                      (list-tail axes (length indices)))
            (get 'array-cell-ref view indices))))

    ;;; Whole arrays

    ;; The elements, in lists that nest as deep as the rank.
    (define (array->list array)
      (let ((view (as-view 'array->list array)))
        (let nest ((axes (view-axes view)) (at (view-offset view)))
          (if (null? axes)
              (vector-ref (view-elements view) at)
              (map (lambda (index) (nest (cdr axes) (+ at (* index (axis-stride (car axes))))))
                   (iota (axis-size (car axes)) (axis-start (car axes))))))))

    ;; Whether the arrays have one shape, and `equal?` elements.
    (define (array-equal? array . others)
      (for-each (lambda (one) (as-view 'array-equal? one)) (cons array others))
      (every (lambda (other)
               (and (equal? (array-shape array) (array-shape other))
                    (equal? (array->list array) (array->list other))))
             others))

    ;; Calls `visit` with the position of each element, and its indices from the last to the first.
    (define (walk view visit)
      (let nest ((axes (view-axes view)) (at (view-offset view)) (indices '()))
        (if (null? axes)
            (visit at indices)
            (let ((axis (car axes)))
              (do ((index (axis-start axis) (+ index 1))) ((= index (axis-end axis)))
                (nest (cdr axes) (+ at (* index (axis-stride axis))) (cons index indices)))))))

    (define (elements-at who arrays reversed-indices)
      (map (lambda (array) (get who array (reverse reversed-indices))) arrays))

    ;; Calls `procedure` with the elements at each place, with the last index changing fastest.
    (define (array-for-each procedure array . others)
      (expect-procedure 'array-for-each procedure)
      (let ((view (as-view 'array-for-each array)))
        (walk view
              (lambda (at indices)
                (let ((element (vector-ref (view-elements view) at)))
                  (if (null? others)
                      (procedure element)
                      (apply procedure element (elements-at 'array-for-each others indices))))))))

    (define (store-each! who array compute)
      (let ((view (as-view who array)))
        (walk view (lambda (at indices) (vector-set! (view-elements view) at (compute indices))))))

    ;; Stores at each place of `target` the result of `procedure` on the elements of `sources` there.
    (define (array-map! target procedure . sources)
      (expect-procedure 'array-map! procedure)
      (store-each! 'array-map! target
                   (lambda (indices) (apply procedure (elements-at 'array-map! sources indices)))))

    ;; Stores at each place the result of `procedure` on its indices.
    (define (array-index-map! array procedure)
      (expect-procedure 'array-index-map! procedure)
      (store-each! 'array-index-map! array (lambda (indices) (apply procedure (reverse indices)))))

    ;; Stores `fill` at each place.
    (define (array-fill! array fill) (store-each! 'array-fill! array (lambda (indices) fill)))

    ;; Stores each element of `source` at the same place of `target`.
    (define (array-copy! source target)
      (let ((view (as-view 'array-copy! source)))
        (walk view
              (lambda (at indices)
                (put! 'array-copy! target (vector-ref (view-elements view) at) (reverse indices))))))))
