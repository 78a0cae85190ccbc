;;; Guile's sorting, which takes a list or any array of rank 1, and is always stable here.

(define-library (kont internal guile-sorting)
  (import (scheme base) (only (kont primitives) %wrong-type) (kont internal expect)
          (only (kont internal lists) expect-procedure)
          (only (kont arrays) array->list array-copy array-rank array-set! array-shape array?)
          (only (srfi 132)
                list-merge list-sort list-sorted? vector-sort vector-sort! vector-sorted?))
  (export sort sort! (rename sort stable-sort) (rename sort! stable-sort!) (rename sort sort-list)
          (rename sort! sort-list!) restricted-vector-sort! sorted? merge (rename merge merge!))
  (begin
    (define (elements-of who sequence)
      (cond ((list? sequence) sequence)
            ((and (array? sequence) (= (array-rank sequence) 1)) (array->list sequence))
            (else (%wrong-type who "a list or a vector" sequence))))

    (define (store! array elements)
      (do ((rest elements (cdr rest)) (index (caar (array-shape array)) (+ index 1)))
          ((null? rest) array)
        (array-set! array (car rest) index)))

    (define (sorted less? sequence)
      (expect-procedure 'sort less?)
      (cond ((vector? sequence) (vector-sort less? sequence))
            ((list? sequence) (list-sort less? sequence))
            (else (let ((elements (list-sort less? (elements-of 'sort sequence))))
                    (store! (array-copy sequence) elements)))))

    ;; A list or vector in order, with equal elements as they came. The procedure that tells whether
    ;; one element is less than another may be either argument.
    (define (sort a b) (if (procedure? a) (sorted a b) (sorted b a)))
    (declare sort returns)

    ;; Like `sort`, but puts the elements back into the sequence, and returns that.
    (define (sort! a b)
      (let ((less? (if (procedure? a) a b)) (sequence (if (procedure? a) b a)))
        (expect-procedure 'sort! less?)
        (cond ((vector? sequence) (vector-sort! less? sequence))
              ((list? sequence)
               (do ((pairs sequence (cdr pairs))
                    (elements (list-copy (list-sort less? sequence)) (cdr elements)))
                   ((null? elements))
                 (set-car! pairs (car elements))))
              (else (store! sequence (list-sort less? (elements-of 'sort! sequence)))))
        sequence))
    (declare sort! returns)

    ;; Sorts the elements of `vector` from `start` up to `end`, in place.
    (define (restricted-vector-sort! vector less? start end)
      (expect 'restricted-vector-sort! vector? "a vector" vector)
      (expect-procedure 'restricted-vector-sort! less?)
      (check-range 'restricted-vector-sort! start end (vector-length vector))
      (vector-sort! less? vector start end))

    ;; Whether no element of `sequence` is less than the one before it.
    (define (sorted? sequence less?)
      (expect-procedure 'sorted? less?)
      (if (vector? sequence)
          (vector-sorted? less? sequence)
          (list-sorted? less? (elements-of 'sorted? sequence))))

    ;; The elements of two sorted lists, in order.
    (define (merge first second less?)
      (expect-procedure 'merge less?)
      (expect-list 'merge first)
      (expect-list 'merge second)
      (list-merge less? first second))))
