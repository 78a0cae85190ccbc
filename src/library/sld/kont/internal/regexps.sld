;;; What SRFI 115 and Guile's regular expressions share: the types, and the compiled patterns that
;;; are kept, so that a loop may search with a pattern that it has not compiled.

(define-library (kont internal regexps)
  (import (scheme base) (only (kont primitives) %regexp-heap-share)
          (only (srfi 69) make-hash-table hash-table-ref/default hash-table-set!))
  (export new-regexp regexp? regexp-source regexp-program regexp-names make-cache cached
          regexp-match? make-match match? match-string match-positions match-names
          starts-as-match? span?
          whole without-submatches not-at-line-start not-at-line-end)
  (begin
    ;; The source is an SRE, or `#f` for POSIX syntax. The names are those of the submatches, with
    ;; `#f` for one that has none. The reader of SREs knows this type's name and first field.
    (define-record-type regexp
      (new-regexp source program names)
      is-regexp?
      (source regexp-source)
      (program regexp-program)
      (names regexp-names))

    ;; Whether `object` is a compiled regular expression.
    (define (regexp? object) (is-regexp? object))

    ;; A match of SRFI 115. The positions are the start and the end of the whole, and then of each
    ;; submatch.
    (define-record-type regexp-match
      (make-match string positions names)
      match?
      (string match-string)
      (positions match-positions)
      (names match-names))

    ;; A match of Guile is a vector of a string and its spans.
    (define (starts-as-match? object)
      (and (vector? object) (> (vector-length object) 1) (string? (vector-ref object 0))))

    (define (span? object)
      (and (pair? object) (exact-integer? (car object)) (exact-integer? (cdr object))))

    ;; Whether `object` is a match, of SRFI 115 or of Guile.
    (define (regexp-match? object)
      (or (match? object)
          (and (starts-as-match? object)
               (let check ((at 1))
                 (or (= at (vector-length object))
                     (and (span? (vector-ref object at)) (check (+ at 1))))))))

    ;; The options of `%regexp-search`, which add up.
    (define whole 1)
    (define without-submatches 2)
    (define not-at-line-start 4)
    (define not-at-line-end 8)

    ;; The room of a cache, in thousandths of the heap's limit. A pattern takes at least one.
    (define capacity 128)

    (define-record-type cache
      (new-cache table room)
      cache?
      (table cache-table set-cache-table!)
      (room cache-room set-cache-room!))

    (define (make-cache) (new-cache (make-hash-table) capacity))

    ;; The result of `compile` on `pattern`, from the cache if it has an equal pattern. A full cache
    ;; is emptied.
    (define (cached cache pattern compile)
      (or (hash-table-ref/default (cache-table cache) pattern #f)
          (let* ((regexp (compile pattern))
                 (share (+ (%regexp-heap-share (regexp-program regexp)) 1)))
            (when (> share (cache-room cache))
              (set-cache-table! cache (make-hash-table))
              (set-cache-room! cache capacity))
            (set-cache-room! cache (- (cache-room cache) share))
            (hash-table-set! (cache-table cache) (copy pattern) regexp)
            regexp)))

    ;; The program may change its own pattern later.
    (define (copy pattern)
      (cond ((pair? pattern) (map copy pattern))
            ((string? pattern) (string-copy pattern))
            (else pattern)))))
