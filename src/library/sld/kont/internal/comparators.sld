;;; The type of SRFI 128's comparators, and how the collections use one.

(define-library (kont internal comparators)
  (import (scheme base) (only (kont primitives) %error %wrong-type fixnum?) (kont internal expect))
  (export new-comparator comparator? comparator-type-test comparator-same? comparator-less?
          comparator-hasher comparator-compare expect-comparator expect-same-comparator
          anything? check-element if-before)
  (begin
    ;; Whether `object` is a comparator.
    (define-record-type comparator
      (new-comparator type-test same? less? hasher compare numeric?)
      comparator?
      (type-test comparator-type-test)
      (same? comparator-same?)
      ;; The next three are `#f` where the comparator has no order or no hash function.
      (less? comparator-less?)
      (hasher comparator-hasher)
      ;; Gives -1, 0 or 1, so that a search walks a compound key once at each step.
      (compare comparator-compare)
      ;; Whether it orders fixnums by `<`, so that they can be compared in line.
      (numeric? comparator-numeric?))

    (define (anything? object) #t)

    (define-syntax expect-comparator
      (syntax-rules () ((_ who object ...) (expect who comparator? "a comparator" object ...))))

    ;; Two comparators that were made of the same procedures count as one.
    (define (expect-same-comparator who a b)
      (unless (or (eq? a b)
                  (and (eq? (comparator-same? a) (comparator-same? b))
                       (eq? (comparator-less? a) (comparator-less? b))))
        (%error who 'other "the collections have different comparators")))

    (define (check-element who comparator object)
      (let ((test? (comparator-type-test comparator)))
        (unless (or (eq? test? anything?) (test? object))
          (%wrong-type who "an object of the comparator's type" object))))

    ;; Takes one of three branches, by the order of `first` and `second`.
    (define-syntax if-before
      (syntax-rules ()
        ((_ (comparator first second) if-less if-same if-greater)
         (let ((a first) (b second)
               (less (lambda () if-less)) (same (lambda () if-same))
               (greater (lambda () if-greater)))
           (if (and (fixnum? a) (fixnum? b) (comparator-numeric? comparator))
               (cond ((< a b) (less)) ((< b a) (greater)) (else (same)))
               (case ((comparator-compare comparator) a b)
                 ((-1) (less))
                 ((1) (greater))
                 (else (same))))))))))
