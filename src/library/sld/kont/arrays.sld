;;; Guile's arrays. An array may have any rank and any bounds, and share its elements with another.
;;; A vector, a string, a bit vector and each vector of SRFI 4 is an array of rank 1.

(define-library (kont arrays)
  (import (scheme base) (scheme case-lambda)
          (only (srfi 1) concatenate every filter fold fold-right iota)
          (only (kont primitives) %error %wrong-type fixnum?)
          (only (kont internal lists) expect-procedure) (kont internal array-views))
  (export make-array make-typed-array list->array list->typed-array array-copy
          make-shared-array transpose-array array-contents
          shared-array-root shared-array-offset shared-array-increments
          array? typed-array? array-type array-rank array-length array-dimensions array-shape
          array-in-bounds? array-ref array-set! array-cell-ref array-cell-set! array-slice
          array->list array-equal? array-for-each array-slice-for-each array-map! array-index-map!
          array-fill! array-copy!
          (rename array-map! array-map-in-order!) (rename array-copy! array-copy-in-order!)
          (rename array-slice-for-each array-slice-for-each-in-order))
  (begin
    (define (axes-of who array) (view-axes (as-view who array)))

    ;; A bound is a size, or a list of the first and the last index.
    (define (bound->axis who bound stride)
      (cond ((and (fixnum? bound) (>= bound 0)) (make-axis 0 bound stride))
            ((and (list? bound) (= (length bound) 2) (every fixnum? bound)
                  (<= (car bound) (+ (cadr bound) 1)) (fixnum? (+ (cadr bound) 1)))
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

    (define (create who type fill bounds)
      (let ((axes (fold-right (lambda (bound axes) (cons (bound->axis who bound (span axes)) axes))
                              '()
                              bounds)))
        (simplest (make-elements who type (span axes) fill) (- (distance-to-start axes)) axes)))

    ;; A new array that is filled with `fill`. A bound is a size, or a list of the first and the
    ;; last index.
    (define (make-array fill . bounds) (create 'make-array #t fill bounds))

    ;; `make-array` for elements of one type: `a` for characters, `b` for booleans, a tag of SRFI 4
    ;; such as `u8` or `f64`, or `#t` for anything.
    (define (make-typed-array type fill . bounds) (create 'make-typed-array type fill bounds))

    (define max-rank 64)

    (define (from-lists who type shape lists)
      (define (bound entry size)
        (cond ((fixnum? entry) (list entry (+ entry size -1)))
              ((or (eqv? size 0) (= size (axis-size (bound->axis who entry 1)))) entry)
              (else (%wrong-type who "lists that fit the bounds" lists))))
      (let loop ((shape (cond ((list? shape) shape)
                              ((and (fixnum? shape) (<= 0 shape max-rank)) (make-list shape 0))
                              (else (%wrong-type who "a rank" shape))))
                 (rows (list lists))
                 (bounds '()))
        (if (null? shape)
            (let* ((array (create who type (if #f #f) (reverse bounds)))
                   (elements (view-elements (as-view who array))))
              (unless (= (length rows) (elements-length elements))
                (%wrong-type who "lists that fit the bounds" lists))
              (do ((rows rows (cdr rows)) (at 0 (+ at 1))) ((null? rows) array)
                (element-set! elements at (car rows) who)))
            (let ((size (if (and (pair? rows) (list? (car rows))) (length (car rows)) 0)))
              (unless (every (lambda (row) (and (list? row) (= (length row) size))) rows)
                (%wrong-type who "lists of one length" lists))
              (loop (cdr shape) (concatenate rows) (cons (bound (car shape) size) bounds))))))

    ;; A new array of the elements of nested lists. `shape` is the rank, or a list with the first
    ;; index or the bounds of each axis.
    (define (list->array shape lists) (from-lists 'list->array #t shape lists))

    ;; `list->array` for elements of one type.
    (define (list->typed-array type shape lists) (from-lists 'list->typed-array type shape lists))

    ;; A new array with the type, the shape and the elements of `array`.
    (define (array-copy array)
      (let* ((view (as-view 'array-copy array))
             (copy (create 'array-copy (array-type view) (if #f #f) (array-shape view))))
        (array-copy! view copy)
        copy))

    ;;; Sharing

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
                           (< (+ origin (reach max axes)) (elements-length (view-elements old))))
                (%error 'make-shared-array 'out-of-range "the mapping leaves the array for" bounds))
              (simplest (view-elements old) (- origin (distance-to-start axes)) axes))
            (create 'make-shared-array (array-type old) (if #f #f) bounds))))

    ;; An array that shares the elements of `array`. Each of `places` says which axis of the result
    ;; the next axis of `array` becomes. Axes that become the same one give their diagonal.
    (define (transpose-array array . places)
      (let ((old (as-view 'transpose-array array)))
        (define (refuse)
          (%error 'transpose-array 'out-of-range "expected a new axis for each old one, got" places))
        (define (new-axis place)
          (let ((axes (map cdr (filter (lambda (move) (= (car move) place))
                                       (map cons places (view-axes old))))))
            (when (null? axes) (refuse))
            (let ((start (apply max (map axis-start axes))))
              (make-axis start (max start (apply min (map axis-end axes)))
                         (apply + (map axis-stride axes))))))
        (unless (and (= (length places) (length (view-axes old)))
                     (every (lambda (place) (and (fixnum? place) (< -1 place (length places)))) places))
          (refuse))
        (simplest (view-elements old) (view-offset old)
                  (map new-axis (iota (+ 1 (apply max -1 places)))))))

    ;; An array of rank 1 that shares all the elements of `array` in their order, or `#f` if they do
    ;; not lie evenly apart. If `strict?` is true, they must be neighbours.
    (define array-contents
      (case-lambda
        ((array) (array-contents array #f))
        ((array strict?)
         (let* ((view (as-view 'array-contents array))
                (axes (reverse (filter (lambda (axis) (not (= (axis-size axis) 1))) (view-axes view))))
                (stride (if (null? axes) 1 (axis-stride (car axes)))))
           (let loop ((axes axes) (count 1))
             (if (pair? axes)
                 (and (= (axis-stride (car axes)) (* count stride))
                      (loop (cdr axes) (* count (axis-size (car axes)))))
                 (and (or (= stride 1) (not strict?))
                      (simplest (view-elements view) (shared-array-offset view)
                                (list (make-axis 0 count stride))))))))))

    ;; The vector that holds the elements of `array`.
    (define (shared-array-root array) (view-elements (as-view 'shared-array-root array)))

    ;; Where in that vector the first element lies.
    (define (shared-array-offset array)
      (let ((view (as-view 'shared-array-offset array)))
        (+ (view-offset view) (distance-to-start (view-axes view)))))

    ;; For each axis, how far apart in that vector its elements lie.
    (define (shared-array-increments array) (map axis-stride (axes-of 'shared-array-increments array)))

    (define (slice who array indices)
      (let* ((view (as-view who array)) (axes (view-axes view)))
        (when (> (length indices) (length axes)) (check-rank who axes indices))
        (simplest (view-elements view) (advance who (view-offset view) axes indices)
                  (list-tail axes (length indices)))))

    ;; An array that shares the elements whose first indices are these.
    (define (array-slice array . indices) (slice 'array-slice array indices))

    ;; With fewer indices than axes, an array that shares the elements under them. Else the element.
    (define (array-cell-ref array . indices)
      (let ((cell (slice 'array-cell-ref array indices)))
        (if (= (array-rank cell) 0) (array-ref cell) cell)))

    ;; Stores `value` at the indices. With fewer indices than axes, it is an array to copy there.
    ;; Returns `array`.
    (define (array-cell-set! array value . indices)
      (let ((cell (slice 'array-cell-set! array indices)))
        (if (= (array-rank cell) 0)
            (element-set! (view-elements cell) (view-offset cell) value 'array-cell-set!)
            (copy! 'array-cell-set! value cell))
        array))

    ;;; Shapes

    ;; Whether `object` is an array, as vectors and strings are too.
    (define (array? object) (or (view? object) (elements? object)))

    ;; The type of the elements, as `make-typed-array` names it.
    (define (array-type array) (elements-type (view-elements (as-view 'array-type array))))

    ;; Whether `object` is an array whose elements have this type.
    (define (typed-array? object type)
      (and (array? object) (eq? (array-type object) (if (eq? type 'vu8) 'u8 type))))

    ;; The number of indices that `array` takes.
    (define (array-rank array) (length (axes-of 'array-rank array)))

    ;; The size of the first axis.
    (define (array-length array)
      (let ((axes (axes-of 'array-length array)))
        (if (null? axes)
            (%wrong-type 'array-length "an array with an axis" array)
            (axis-size (car axes)))))

    ;; For each axis, a list of its first and its last index.
    (define (array-shape array) (map first-and-last (axes-of 'array-shape array)))

    ;; Like `array-shape`, but an axis that starts at 0 gives only its size.
    (define (array-dimensions array)
      (map (lambda (axis) (if (= (axis-start axis) 0) (axis-end axis) (first-and-last axis)))
           (axes-of 'array-dimensions array)))

    ;;; Elements

    ;; The value of `fits`, with each `axis` bound, if `array` is a view with just so many axes.
    (define-syntax if-rank
      (syntax-rules ()
        ((_ array (axis ...) fits otherwise)
         (let ((fail (lambda () otherwise)))
           (if (view? array) (take-axes (view-axes array) (axis ...) fits (fail)) (fail))))))

    (define-syntax take-axes
      (syntax-rules ()
        ((_ axes () fits fail) (if (null? axes) fits fail))
        ((_ axes (axis more ...) fits fail)
         (let ((rest axes))
           (if (pair? rest)
               (let ((axis (car rest))) (take-axes (cdr rest) (more ...) fits fail))
               fail)))))

    ;; Calls `(access elements position argument …)`, and makes no list of the indices.
    (define-syntax at-indices
      (syntax-rules ()
        ((_ who array ((index axis) ...) access argument ...)
         (if-rank array (axis ...)
           (access (view-elements array) (+ (view-offset array) (distance who axis index) ...)
                   argument ...)
           (at-list who array (list index ...) access argument ...)))))

    (define-syntax at-list
      (syntax-rules ()
        ((_ who array indices access argument ...)
         (let ((view (as-view who array)))
           (access (view-elements view) (position who view indices) argument ...)))))

    (define (has-element? array at)
      (and (fixnum? at) (>= at 0)
           (if (vector? array)
               (< at (vector-length array))
               (and (not (view? array)) (elements? array) (< at (elements-length array))))))

    ;; The element at the indices.
    (define array-ref
      (case-lambda
        ((array i)
         (if (has-element? array i)
             (element-ref array i)
             (at-indices 'array-ref array ((i a)) element-ref)))
        ((array i j) (at-indices 'array-ref array ((i a) (j b)) element-ref))
        ((array i j k) (at-indices 'array-ref array ((i a) (j b) (k c)) element-ref))
        ((array . indices) (at-list 'array-ref array indices element-ref))))

    ;; Stores `value` at the indices.
    (define array-set!
      (case-lambda
        ((array value i)
         (if (has-element? array i)
             (element-set! array i value 'array-set!)
             (at-indices 'array-set! array ((i a)) element-set! value 'array-set!)))
        ((array value i j) (at-indices 'array-set! array ((i a) (j b)) element-set! value 'array-set!))
        ((array value i j k) (at-indices 'array-set! array ((i a) (j b) (k c)) element-set! value 'array-set!))
        ((array value . indices) (at-list 'array-set! array indices element-set! value 'array-set!))))

    (define (in-bounds? array indices)
      (let ((axes (axes-of 'array-in-bounds? array)))
        (check-rank 'array-in-bounds? axes indices)
        (every within? axes indices)))

    ;; Whether `array` has an element at the indices.
    (define array-in-bounds?
      (case-lambda
        ((array i j) (if-rank array (a b) (and (within? a i) (within? b j)) (in-bounds? array (list i j))))
        ((array . indices) (in-bounds? array indices))))

    ;;; Whole arrays

    ;; The elements, in lists that nest as deep as the rank.
    (define (array->list array)
      (let ((view (as-view 'array->list array)))
        (let nest ((axes (view-axes view)) (at (view-offset view)))
          (if (null? axes)
              (element-ref (view-elements view) at)
              (let ((axis (car axes)))
                (do ((index (- (axis-end axis) 1) (- index 1))
                     (row '() (cons (nest (cdr axes) (+ at (* index (axis-stride axis)))) row)))
                    ((< index (axis-start axis)) row)))))))

    ;; Whether the arrays have one type, one shape, and `equal?` elements.
    (define (array-equal? . arrays)
      (for-each (lambda (array) (as-view 'array-equal? array)) arrays)
      (every (lambda (other) (equal? (car arrays) other)) arrays))

    ;; Evaluates `body` at each place of the first array, while each `elements` is the vector of an
    ;; array and each `at` the position of that place in it.
    (define-syntax at-each-place
      (syntax-rules ()
        ((_ who ((array elements at stride) ...) body)
         (let ((views (list (as-view who array) ...)))
           (let-values (((elements ...) (apply values (map view-elements views))))
             (for-each-row who views
               (lambda (starts strides count indices)
                 (let-values (((at ...) (apply values starts)) ((stride ...) (apply values strides)))
                   (do ((left count (- left 1)) (at at (+ at stride)) ...) ((= left 0))
                     body)))))))))

    ;; Calls `visit` with the first array's vector, a position in it, and the others' elements there.
    (define (at-each-place-of-many who arrays visit)
      (let* ((views (map (lambda (array) (as-view who array)) arrays))
             (vectors (map view-elements views)))
        (for-each-row who views
          (lambda (starts strides count indices)
            (do ((left count (- left 1)) (ats starts (map + ats strides))) ((= left 0))
              (visit (car vectors) (car ats) (map element-ref (cdr vectors) (cdr ats))))))))

    ;; Calls `procedure` with the elements at each place, with the last index changing fastest.
    (define array-for-each
      (case-lambda
        ((procedure array)
         (expect-procedure 'array-for-each procedure)
         (at-each-place 'array-for-each ((array a i di)) (procedure (element-ref a i))))
        ((procedure array other)
         (expect-procedure 'array-for-each procedure)
         (at-each-place 'array-for-each ((array a i di) (other b j dj))
           (procedure (element-ref a i) (element-ref b j))))
        ((procedure array . others)
         (expect-procedure 'array-for-each procedure)
         (at-each-place-of-many 'array-for-each (cons array others)
           (lambda (elements at others) (apply procedure (element-ref elements at) others))))))

    ;; Calls `procedure` with the slices of the arrays under each choice of `rank` first indices.
    (define (array-slice-for-each rank procedure array . others)
      (expect-procedure 'array-slice-for-each procedure)
      (let ((axes (axes-of 'array-slice-for-each array)))
        (unless (and (fixnum? rank) (<= 0 rank (length axes)))
          (%wrong-type 'array-slice-for-each "a rank up to the array's" rank))
        (let nest ((left rank) (axes axes) (arrays (cons array others)))
          (if (= left 0)
              (apply procedure arrays)
              (do ((index (axis-start (car axes)) (+ index 1))) ((= index (axis-end (car axes))))
                (nest (- left 1) (cdr axes)
                      (map (lambda (array) (slice 'array-slice-for-each array (list index)))
                           arrays)))))))

    ;; Stores at each place of `target` the result of `procedure` on the elements of `sources` there.
    (define array-map!
      (case-lambda
        ((target procedure source)
         (expect-procedure 'array-map! procedure)
         (at-each-place 'array-map! ((target a i di) (source b j dj))
           (element-set! a i (procedure (element-ref b j)) 'array-map!)))
        ((target procedure source other)
         (expect-procedure 'array-map! procedure)
         (at-each-place 'array-map! ((target a i di) (source b j dj) (other c k dk))
           (element-set! a i (procedure (element-ref b j) (element-ref c k)) 'array-map!)))
        ((target procedure . sources)
         (expect-procedure 'array-map! procedure)
         (at-each-place-of-many 'array-map! (cons target sources)
           (lambda (elements at others)
             (element-set! elements at (apply procedure others) 'array-map!))))))

    ;; Stores at each place the result of `procedure` on its indices.
    (define (array-index-map! array procedure)
      (expect-procedure 'array-index-map! procedure)
      (let* ((view (as-view 'array-index-map! array)) (elements (view-elements view)))
        (for-each-row 'array-index-map! (list view)
          (lambda (starts strides count indices)
            (do ((step 0 (+ step 1)) (at (car starts) (+ at (car strides)))) ((= step count))
              (element-set! elements at
                (cond ((null? indices) (procedure))
                      ((null? (cdr indices)) (procedure (+ (car indices) step)))
                      ((null? (cddr indices)) (procedure (cadr indices) (+ (car indices) step)))
                      (else (apply procedure
                                   (reverse (cons (+ (car indices) step) (cdr indices))))))
                'array-index-map!))))))

    ;; Stores `fill` at each place.
    (define (array-fill! array fill)
      (at-each-place 'array-fill! ((array a i di)) (element-set! a i fill 'array-fill!)))

    (define (copy! who source target)
      (at-each-place who ((source a i di) (target b j dj)) (element-set! b j (element-ref a i) who)))

    ;; Stores each element of `source` at the same place of `target`.
    (define (array-copy! source target) (copy! 'array-copy! source target))))
