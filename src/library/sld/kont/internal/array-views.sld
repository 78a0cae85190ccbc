;;; What Guile's arrays are made of. An array is a view of a vector of some type: the element at some
;;; indices lies at its offset plus each index times the stride of its axis. Such a vector is itself
;;; an array of rank 1. `src/runtime/array.rs` has the same layout, for the reader and the printer.
;;;
;;; Invariant: indices within the bounds of a view lie within its vector.

(define-library (kont internal array-views)
  (import (scheme base) (srfi 4) (only (srfi 1) every fold) (kont internal bit-vectors)
          (only (kont primitives)
                %array-type %axis-type %error %make-record %record? %record-ref %wrong-type fixnum?))
  (export view? view-elements view-offset view-axes as-view simplest
          make-axis axis-start axis-end axis-stride axis-size first-and-last within?
          elements? elements-type elements-length make-elements element-ref element-set!
          check-rank distance advance position for-each-row)
  (begin
    (define view-type (%array-type))
    (define (make-view elements offset axes) (%make-record view-type elements offset axes))
    (define (view? object) (%record? object view-type))
    (define (view-elements view) (%record-ref view view-type 0))
    (define (view-offset view) (%record-ref view view-type 1))
    (define (view-axes view) (%record-ref view view-type 2))

    ;; The indices of an axis go from `start` to before `end`.
    (define axis-type (%axis-type))
    (define (make-axis start end stride) (%make-record axis-type start end stride))
    (define (axis-start axis) (%record-ref axis axis-type 0))
    (define (axis-end axis) (%record-ref axis axis-type 1))
    (define (axis-stride axis) (%record-ref axis axis-type 2))

    (define (axis-size axis) (- (axis-end axis) (axis-start axis)))

    (define (first-and-last axis) (list (axis-start axis) (- (axis-end axis) 1)))

    (define (within? axis index)
      (and (fixnum? index) (<= (axis-start axis) index) (< index (axis-end axis))))

    ;;; The vectors that hold elements

    ;; Expands to `(use argument … row …)`, with a row for each type of element.
    (define-syntax with-types
      (syntax-rules ()
        ((_ use argument ...)
         (use argument ...
              (#t vector? make-vector vector-length vector-ref vector-set! (any))
              (f64 f64vector? make-f64vector f64vector-length f64vector-ref f64vector-set! (real?))
              (u8 bytevector? make-bytevector bytevector-length bytevector-u8-ref bytevector-u8-set!
                  (0 #xff))
              (a string? make-string string-length string-ref string-set! (char?))
              (b bitvector? make-bitvector bitvector-length bitvector-bit-set? bitvector-set! (any))
              (s32 s32vector? make-s32vector s32vector-length s32vector-ref s32vector-set!
                   (#x-80000000 #x7fffffff))
              (u32 u32vector? make-u32vector u32vector-length u32vector-ref u32vector-set!
                   (0 #xffffffff))
              (s64 s64vector? make-s64vector s64vector-length s64vector-ref s64vector-set!
                   (#x-8000000000000000 #x7fffffffffffffff))
              (u64 u64vector? make-u64vector u64vector-length u64vector-ref u64vector-set!
                   (0 #xffffffffffffffff))
              (f32 f32vector? make-f32vector f32vector-length f32vector-ref f32vector-set!
                   (real?))
              (s16 s16vector? make-s16vector s16vector-length s16vector-ref s16vector-set!
                   (#x-8000 #x7fff))
              (u16 u16vector? make-u16vector u16vector-length u16vector-ref u16vector-set!
                   (0 #xffff))
              (s8 s8vector? make-s8vector s8vector-length s8vector-ref s8vector-set!
                   (#x-80 #x7f))))))

    ;; `value`, if it is as the last column of a row says.
    (define-syntax checked
      (syntax-rules (any)
        ((_ who value (any)) value)
        ((_ who value (test?)) (if (test? value) value (refuse-element who value)))
        ((_ who value (least most))
         (if (and (exact-integer? value) (<= least value) (<= value most))
             value
             (refuse-element who value)))))

    (define (refuse-element who value) (%wrong-type who "an element of the array's type" value))

    (define-syntax by-type
      (syntax-rules (type length ref set! make)
        ((_ type v (name is? . columns) ...) (cond ((is? v) 'name) ... (else #f)))
        ((_ length v (name is? new size . columns) ...) (cond ((is? v) (size v)) ...))
        ((_ ref v at (name is? new size get . columns) ...) (cond ((is? v) (get v at)) ...))
        ((_ set! who v at value (name is? new size get put! fits) ...)
         (cond ((is? v) (put! v at (checked who value fits))) ...))
        ((_ make who wanted count fill (name is? new size get put! fits) ...)
         (case wanted
           ((name) (if (and (eq? fill (if #f #f)) (symbol? wanted))
                       (new count)
                       (new count (checked who fill fits))))
           ...
           (else (%wrong-type who "a type of element, such as #t, a, b, u8 or f64" wanted))))))

    (define (elements-type elements) (with-types by-type type elements))
    (define (elements? object) (and (elements-type object) #t))
    (define (elements-length elements) (with-types by-type length elements))
    (define (typed-ref elements at) (with-types by-type ref elements at))
    (define (typed-set! who elements at value) (with-types by-type set! who elements at value))

    (define (element-ref elements at)
      (if (vector? elements) (vector-ref elements at) (typed-ref elements at)))

    (define (element-set! elements at value who)
      (if (vector? elements) (vector-set! elements at value) (typed-set! who elements at value)))

    ;; An unspecified `fill` leaves typed elements as zeros.
    (define (make-elements who type count fill)
      (let ((type (if (eq? type 'vu8) 'u8 type))) (with-types by-type make who type count fill)))

    ;;; Views

    (define (as-view who array)
      (cond ((view? array) array)
            ((elements? array) (make-view array 0 (list (make-axis 0 (elements-length array) 1))))
            (else (%wrong-type who "an array" array))))

    ;; The vector itself, where the view shows just that.
    (define (simplest elements offset axes)
      (if (and (= offset 0) (= (length axes) 1) (= (axis-stride (car axes)) 1)
               (= (axis-start (car axes)) 0) (= (axis-end (car axes)) (elements-length elements)))
          elements
          (make-view elements offset axes)))

    (define (check-rank who axes indices)
      (unless (and (list? indices) (= (length axes) (length indices)))
        (%error who 'out-of-range "expected an index for each axis, got" indices)))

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

    (define (covers? outer inner)
      (and (= (length (view-axes outer)) (length (view-axes inner)))
           (every (lambda (big small)
                    (and (<= (axis-start big) (axis-start small))
                         (<= (axis-end small) (axis-end big))))
                  (view-axes outer) (view-axes inner))))

    ;; Goes through the places of the first view, at which the others must have elements too. For
    ;; each run along the last axis, `visit` gets the list of where it starts in each view, that of
    ;; the strides, its length, and the indices of its start from the last to the first.
    (define (for-each-row who views visit)
      (for-each (lambda (other)
                  (unless (covers? other (car views))
                    (%error who 'out-of-range "the shapes of the arrays do not match:"
                            (map first-and-last (view-axes (car views)))
                            (map first-and-last (view-axes other)))))
                (cdr views))
      (let nest ((axes (map view-axes views)) (starts (map view-offset views)) (indices '()))
        (define (moved index)
          (map (lambda (start axes) (+ start (* index (axis-stride (car axes))))) starts axes))
        (cond ((null? (car axes)) (visit starts (map (lambda (start) 0) starts) 1 '()))
              ((null? (cdar axes))
               (let ((first (axis-start (caar axes))))
                 (visit (moved first) (map (lambda (axes) (axis-stride (car axes))) axes)
                        (axis-size (caar axes)) (cons first indices))))
              (else
               (do ((index (axis-start (caar axes)) (+ index 1))) ((= index (axis-end (caar axes))))
                 (nest (map cdr axes) (moved index) (cons index indices)))))))))
