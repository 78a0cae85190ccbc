;;; SRFI 132: sorting. Every sort is stable: a merge sort, or insertion for a short list.
;;;
;;; Invariant: a merge reads vectors that never change again, and writes a draft (see
;;; `(kont internal vectors)`). So a comparison may return twice, and one that fails or escapes
;;; leaves the program's vector as it was.

(define-library (srfi 132)
  (import (scheme base) (scheme case-lambda)
          (kont primitives) (kont internal lists) (kont internal vectors))
  (export list-sorted? vector-sorted?
          list-sort list-stable-sort list-sort! list-stable-sort!
          vector-sort vector-stable-sort vector-sort! vector-stable-sort!
          list-merge list-merge! vector-merge vector-merge!
          list-delete-neighbor-dups list-delete-neighbor-dups!
          vector-delete-neighbor-dups vector-delete-neighbor-dups!
          vector-find-median vector-find-median! vector-select! vector-separate!)
  (begin
    ;; Fills the rest of a draft that is known to be ours.
    (define-syntax finish
      (syntax-rules ()
        ((_ draft at source from end)
         (do ((to at (+ to 1)) (next from (+ next 1))) ((>= next end) draft)
           (vector-set! draft to (vector-ref source next))))))

    ;; A draft of the elements of two vectors that are not empty. On a tie, the left one goes first.
    (define (merge less? left right)
      (let ((left-end (vector-length left)) (right-end (vector-length right)))
        (let loop ((draft (make-vector (+ left-end right-end) blank))
                   (i 0) (a (vector-ref left 0))
                   (j 0) (b (vector-ref right 0)))
          (if (less? b a)
              (let ((draft (draft-set draft (+ i j) b)) (j (+ j 1)))
                (if (< j right-end)
                    (loop draft i a j (vector-ref right j))
                    (finish draft (+ i j) left i left-end)))
              (let ((draft (draft-set draft (+ i j) a)) (i (+ i 1)))
                (if (< i left-end)
                    (loop draft i (vector-ref left i) j b)
                    (finish draft (+ i j) right j right-end)))))))

    (define (sort-three less? a b c)
      (if (less? b a)
          (cond ((less? c b) (vector c b a))
                ((less? c a) (vector b c a))
                (else (vector b a c)))
          (cond ((not (less? c b)) (vector a b c))
                ((less? c a) (vector c a b))
                (else (vector a c b)))))

    ;; A draft of the elements of `source`, which is private, in order.
    (define (sort less? source)
      (let split ((start 0) (count (vector-length source)))
        (cond ((> count 3)
               (let* ((half (quotient count 2))
                      (left (split start half))
                      (right (split (+ start half) (- count half))))
                 ;; From this size on, it pays to ask whether the halves are in order already.
                 (if (or (< count 32) (less? (vector-ref right 0) (vector-ref left (- half 1))))
                     (merge less? left right)
                     (vector-append left right))))
              ((< count 2) source)
              (else
               (let ((a (vector-ref source start)) (b (vector-ref source (+ start 1))))
                 (cond ((= count 3) (sort-three less? a b (vector-ref source (+ start 2))))
                       ((less? b a) (vector b a))
                       (else (vector a b))))))))

    (define (insertion-sort less? list)
      (if (null? list)
          '()
          (let* ((element (car list)) (sorted (insertion-sort less? (cdr list))))
            (let insert ((rest sorted))
              (if (and (pair? rest) (less? (car rest) element))
                  (cons (car rest) (insert (cdr rest)))
                  (cons element rest))))))

    ;; Up to seven elements, insertion compares about as often as merging, and needs no vectors. Its
    ;; pairs are copied, since a continuation may hold them.
    (define (sort-list who less? list)
      (expect-procedure who less?)
      (if (< (%list-length who list) 8)
          (list-copy (insertion-sort less? list))
          (vector->list (sort less? (list->vector list)))))

    (define (sort-list! who less? list)
      (do ((rest list (cdr rest)) (sorted (sort-list who less? list) (cdr sorted)))
          ((null? sorted) list)
        (set-car! rest (car sorted))))

    (define (sort-vector who less? vector bounds)
      (expect-procedure who less?)
      (with-range who vector bounds (start end)
        (vector-copy (sort less? (vector-copy vector start end)))))

    (define (sort-vector! who less? vector bounds)
      (expect-procedure who less?)
      (with-range who vector bounds (start end)
        (vector-copy! vector start (sort less? (vector-copy vector start end)))))

    ;; Whether no element of `list` is `less?` than the one before it.
    (define (list-sorted? less? list)
      (expect-procedure 'list-sorted? less?)
      (or (= (%list-length 'list-sorted? list) 0)
          (let loop ((previous (car list)) (rest (cdr list)))
            (or (null? rest)
                (and (not (less? (car rest) previous)) (loop (car rest) (cdr rest)))))))

    ;; Whether no element is `less?` than the one before it. The `bounds` are a start and an end.
    (define (vector-sorted? less? vector . bounds)
      (expect-procedure 'vector-sorted? less?)
      (with-range 'vector-sorted? vector bounds (start end)
        (let loop ((at (+ start 1)))
          (or (>= at end)
              (and (not (less? (vector-ref vector at) (vector-ref vector (- at 1))))
                   (loop (+ at 1)))))))

    ;; A new list of the elements in order. Those of which neither is `less?` keep their order.
    (define (list-sort less? list) (sort-list 'list-sort less? list))
    (declare list-sort returns)

    ;; The same as `list-sort`.
    (define (list-stable-sort less? list) (sort-list 'list-stable-sort less? list))

    ;; As `list-sort`, but it stores the elements in `list` itself, and returns that.
    (define (list-sort! less? list) (sort-list! 'list-sort! less? list))

    ;; The same as `list-sort!`.
    (define (list-stable-sort! less? list) (sort-list! 'list-stable-sort! less? list))

    ;; A new vector of the elements in order. Those of which neither is `less?` keep their order.
    ;; The `bounds` are a start and an end.
    (define (vector-sort less? vector . bounds) (sort-vector 'vector-sort less? vector bounds))
    (declare vector-sort returns)

    ;; The same as `vector-sort`.
    (define (vector-stable-sort less? vector . bounds)
      (sort-vector 'vector-stable-sort less? vector bounds))

    ;; As `vector-sort`, but in place.
    (define (vector-sort! less? vector . bounds) (sort-vector! 'vector-sort! less? vector bounds))
    (declare vector-sort! returns)

    ;; The same as `vector-sort!`.
    (define (vector-stable-sort! less? vector . bounds)
      (sort-vector! 'vector-stable-sort! less? vector bounds))

    (define (merge-lists who less? left right)
      (expect-procedure who less?)
      (%list-length who left)
      (%list-length who right)
      (let loop ((left left) (right right))
        (cond ((null? left) right)
              ((null? right) left)
              ((less? (car right) (car left)) (cons (car right) (loop left (cdr right))))
              (else (cons (car left) (loop (cdr left) right))))))

    ;; The elements of two sorted lists, in order. On a tie, that of `left` goes first.
    (define (list-merge less? left right) (merge-lists 'list-merge less? left right))

    ;; The same as `list-merge`.
    (define (list-merge! less? left right) (merge-lists 'list-merge! less? left right))

    (define (merge-vectors who less? left right bounds)
      (define (part vector bounds)
        (with-range who vector bounds (start end) (vector-copy vector start end)))
      (expect-procedure who less?)
      (let* ((count (min 2 (length bounds)))
             (left (part left (take bounds count)))
             (right (part right (drop bounds count))))
        (cond ((vector-empty? left) right)
              ((vector-empty? right) left)
              (else (merge less? left right)))))

    ;; A new vector of the elements of two sorted ones, in order. On a tie, that of `left` goes
    ;; first. The `bounds` are a start and an end for `left`, and then for `right`.
    (define (vector-merge less? left right . bounds)
      (vector-copy (merge-vectors 'vector-merge less? left right bounds)))

    ;; As `vector-merge`, but it stores the elements in `to`, from the index `at`, or 0.
    (define vector-merge!
      (case-lambda
        ((less? to left right) (vector-merge! less? to left right 0))
        ((less? to left right at . bounds)
         (let ((merged (merge-vectors 'vector-merge! less? left right bounds)))
           (%vector-destination 'vector-merge! to at (vector-length merged))
           (vector-copy! to at merged)))))

    (define (without-repeats who same? list)
      (expect-procedure who same?)
      (if (= (%list-length who list) 0)
          '()
          (let loop ((kept (car list)) (rest (cdr list)))
            (cond ((null? rest) (cons kept '()))
                  ((same? kept (car rest)) (loop kept (cdr rest)))
                  (else (cons kept (loop (car rest) (cdr rest))))))))

    ;; A new list with only the first of each run of elements that are `same?`.
    (define (list-delete-neighbor-dups same? list)
      (without-repeats 'list-delete-neighbor-dups same? list))

    ;; The same as `list-delete-neighbor-dups`.
    (define (list-delete-neighbor-dups! same? list)
      (without-repeats 'list-delete-neighbor-dups! same? list))

    ;; A new vector with only the first of each run of elements that are `same?`. The `bounds` are
    ;; a start and an end.
    (define (vector-delete-neighbor-dups same? vector . bounds)
      (with-range 'vector-delete-neighbor-dups vector bounds (start end)
        (list->vector
         (without-repeats 'vector-delete-neighbor-dups same? (vector->list vector start end)))))

    ;; As `vector-delete-neighbor-dups`, but it stores the elements in `vector` from the start on,
    ;; and returns the index after them.
    (define (vector-delete-neighbor-dups! same? vector . bounds)
      (with-range 'vector-delete-neighbor-dups! vector bounds (start end)
        (let ((kept (list->vector (without-repeats 'vector-delete-neighbor-dups! same?
                                                   (vector->list vector start end)))))
          (vector-copy! vector start kept)
          (+ start (vector-length kept)))))

    (define-syntax swap!
      (syntax-rules ()
        ((_ vector i j)
         (let ((element (vector-ref vector i)))
           (vector-set! vector i (vector-ref vector j))
           (vector-set! vector j element)))))

    ;; Quickselect: brings to `target` the element that sorting would, with none greater before it
    ;; and none less after it. The pivot is never compared with itself, so every round makes
    ;; progress, whatever `less?` answers.
    (define (select! less? vector target start end)
      (let round ((start start) (end end) (random 1))
        (swap! vector start (+ start (modulo random (- end start))))
        (let ((pivot (vector-ref vector start)) (random (modulo (* random 48271) 2147483647)))
          (let loop ((low start) (at (+ start 1)) (high end))
            (cond ((>= at high)
                   (cond ((< target low) (round start low random))
                         ((>= target high) (round high end random))
                         (else (vector-ref vector target))))
                  ((less? (vector-ref vector at) pivot)
                   (swap! vector low at)
                   (loop (+ low 1) (+ at 1) high))
                  ((less? pivot (vector-ref vector at))
                   (swap! vector at (- high 1))
                   (loop low at (- high 1)))
                  (else (loop low (+ at 1) high)))))))

    (define (expect-rank who rank limit)
      (cond ((not (exact-integer? rank)) (%wrong-type who "an exact integer" rank))
            ((not (< -1 rank limit)) (%error who 'out-of-range "no element has the rank" rank))))

    ;; The element that `rank` others would precede if sorted. It reorders `vector`, and takes
    ;; linear time on average. The `bounds` are a start and an end.
    (define (vector-select! less? vector rank . bounds)
      (expect-procedure 'vector-select! less?)
      (with-range 'vector-select! vector bounds (start end)
        (expect-rank 'vector-select! rank (- end start))
        (select! less? vector (+ start rank) start end)))

    ;; Moves the `count` least elements to the front, in any order. The `bounds` are a start and an
    ;; end.
    (define (vector-separate! less? vector count . bounds)
      (expect-procedure 'vector-separate! less?)
      (with-range 'vector-separate! vector bounds (start end)
        (expect-rank 'vector-separate! count (+ (- end start) 1))
        (when (< (+ start count) end) (select! less? vector (+ start count) start end))
        (if #f #f)))

    (define (average a b) (/ (+ a b) 2))

    (define (median ranked count empty mean)
      (let ((half (quotient count 2)))
        (cond ((= count 0) empty)
              ((odd? count) (ranked half))
              (else (mean (ranked (- half 1)) (ranked half))))))

    ;; The middle element in order, the `mean` of the two middle ones, or `empty` if there are none.
    ;; The default `mean` is the arithmetic one.
    (define vector-find-median
      (case-lambda
        ((less? vector empty) (vector-find-median less? vector empty average))
        ((less? vector empty mean)
         (expect-procedure 'vector-find-median less? mean)
         (let* ((count (length-of 'vector-find-median vector)) (copy (vector-copy vector)))
           (median (lambda (rank) (select! less? copy rank 0 count)) count empty mean)))))

    ;; As `vector-find-median`, and it leaves `vector` sorted.
    (define vector-find-median!
      (case-lambda
        ((less? vector empty) (vector-find-median! less? vector empty average))
        ((less? vector empty mean)
         (expect-procedure 'vector-find-median! mean)
         (sort-vector! 'vector-find-median! less? vector '())
         (median (lambda (rank) (vector-ref vector rank)) (vector-length vector) empty mean))))))
