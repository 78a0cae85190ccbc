;;; Hash tables for comparators, which SRFI 113 and SRFI 125 share. They are those of SRFI 69.

(define-library (kont internal comparator-tables)
  (import (scheme base) (scheme char) (kont primitives) (kont internal hash-tables)
          (kont internal comparators) (kont internal default-order))
  (export comparator->table hasher-of search-table)
  (begin
    (define (identity-hash object) (if (fixnum? object) object (hash-by-identity object)))

    ;; A hash function for `comparator`. One with a standard equality need not bring its own.
    (define (hasher-of who comparator)
      (expect-comparator who comparator)
      (let ((same? (comparator-same? comparator)))
        (cond ((or (eq? same? eq?) (eq? same? eqv?)) identity-hash)
              ((comparator-hasher comparator))
              ((eq? same? string-ci=?) string-ci-hash)
              ((eq? same? char-ci=?) char-ci-hash)
              ((or (eq? same? equal?) (eq? same? string=?) (plain-keys same?)) default-hash)
              (else (%wrong-type who "a comparator with a hash function" comparator)))))

    (define (exact-number? object) (and (number? object) (exact? object)))

    ;; A test for the keys on which `same?` is `equal?`, or `#f` if none are known.
    (define (plain-keys same?)
      (cond ((eq? same? default=?) plain-key?)
            ((or (eq? same? =) (eq? same? fx=?)) exact-number?)
            ((eq? same? char=?) char?)
            ((eq? same? symbol=?) symbol?)
            ((eq? same? boolean=?) boolean?)
            (else #f)))

    (define (comparator->table who comparator)
      (let* ((hasher (hasher-of who comparator)) (same? (comparator-same? comparator)))
        (if (or (eq? same? eq?) (eq? same? eqv?) (eq? same? equal?) (eq? same? string=?))
            (make-hash-table same?)
            (make-custom-table same? hasher (plain-keys same?)))))

    ;; The first true result of `test?` on a key and its value, or `#f`. The newest key is tried
    ;; before the others are copied, so taking any key at all costs constant time.
    (define (search-table table test?)
      (let ((newest (newest-entry table)))
        (and newest
             (or (test? (car newest) (cdr newest))
                 (let ((entries (snapshot 'search-table table)))
                   (let loop ((at (- (vector-length entries) 4)))
                     (and (>= at 0)
                          (or (test? (vector-ref entries at) (vector-ref entries (+ at 1)))
                              (loop (- at 2))))))))))))
