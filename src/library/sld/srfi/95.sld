;;; SRFI 95: stable sorting of lists, vectors and strings. An optional `key` is called once on each
;;; element, and `less?` then compares its results.

(define-library (srfi 95)
  (import (scheme base) (scheme case-lambda)
          (only (srfi 132) list-merge list-sort list-sorted? vector-sort)
          (only (kont primitives) %wrong-type) (only (kont internal lists) expect-procedure)
          (kont internal expect))
  (export sorted? merge (rename merge merge!) sort sort!)
  (begin
    (define (elements who sequence)
      (cond ((vector? sequence) (vector->list sequence))
            ((string? sequence) (string->list sequence))
            ((list? sequence) sequence)
            (else (%wrong-type who "a list, a vector or a string" sequence))))

    ;; Calls `procedure`, which orders lists, on the lists with each element paired with its key.
    (define (by-key who procedure less? key . lists)
      (expect-procedure who less? (or key values))
      (if key
          (map cdr (apply procedure
                          (lambda (a b) (less? (car a) (car b)))
                          (map (lambda (list) (map (lambda (each) (cons (key each) each)) list))
                               lists)))
          (apply procedure less? lists)))

    (define (sorted-copy who sequence less? key)
      (expect-procedure who less?)
      (if (and (vector? sequence) (not key))
          (vector-sort less? sequence)
          (let ((list (by-key who list-sort less? key (elements who sequence))))
            (cond ((vector? sequence) (list->vector list))
                  ((string? sequence) (list->string list))
                  (else list)))))

    ;; Whether no element of `sequence` is less than the one before it.
    (define sorted?
      (case-lambda
        ((sequence less?) (sorted? sequence less? values))
        ((sequence less? key)
         (expect-procedure 'sorted? less? key)
         (list-sorted? less? (map key (elements 'sorted? sequence))))))

    ;; A sorted list of the elements of two sorted lists.
    (define merge
      (case-lambda
        ((list1 list2 less?) (merge list1 list2 less? #f))
        ((list1 list2 less? key)
         (expect-list 'merge list1)
         (expect-list 'merge list2)
         (by-key 'merge list-merge less? key list1 list2))))

    ;; A new sequence of the same type, with the elements in order.
    (define sort
      (case-lambda
        ((sequence less?) (sorted-copy 'sort sequence less? #f))
        ((sequence less? key) (sorted-copy 'sort sequence less? key))))
    (declare sort returns)

    ;; Puts the elements of `sequence` in order, and returns it.
    (define sort!
      (case-lambda
        ((sequence less?) (sort! sequence less? #f))
        ((sequence less? key)
         (let ((sorted (sorted-copy 'sort! sequence less? key)))
           (cond ((vector? sequence) (vector-copy! sequence 0 sorted))
                 ((string? sequence) (string-copy! sequence 0 sorted))
                 (else (do ((pairs sequence (cdr pairs)) (rest (list-copy sorted) (cdr rest)))
                           ((null? rest))
                         (set-car! pairs (car rest)))))
           sequence))))
    (declare sort! returns)))
