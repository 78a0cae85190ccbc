;;; SRFI 128: comparators, each a type test, an equality, and perhaps an order and a hash function.
;;; As SRFI 162 asks, its comparators for the common types are here too.

(define-library (srfi 128)
  (import (scheme base) (scheme case-lambda) (scheme char)
          (only (kont primitives) %error fx<? fx=? hash-by-identity string-hash)
          (only (srfi 69) string-ci-hash) (only (kont internal lists) expect-procedure)
          (kont internal expect) (kont internal comparators) (kont internal default-order))
  (export comparator? comparator-ordered? comparator-hashable?
          make-comparator make-pair-comparator make-list-comparator make-vector-comparator
          make-eq-comparator make-eqv-comparator make-equal-comparator
          boolean-hash char-hash char-ci-hash string-hash string-ci-hash
          (rename hash-by-identity symbol-hash) number-hash hash-bound hash-salt
          make-default-comparator default-hash comparator-register-default!
          comparator-type-test-predicate comparator-equality-predicate
          comparator-ordering-predicate comparator-hash-function
          comparator-test-type comparator-check-type comparator-hash
          =? <? >? <=? >=? comparator-if<=>
          comparator-max comparator-min comparator-max-in-list comparator-min-in-list
          default-comparator boolean-comparator real-comparator char-comparator char-ci-comparator
          string-comparator string-ci-comparator pair-comparator list-comparator vector-comparator
          eq-comparator eqv-comparator equal-comparator)
  (begin
    ;;; Making comparators

    ;; A comparator of the four procedures. `less?` and `hasher` may be `#f`. `#t` stands for a type
    ;; test that accepts anything, or for the equality that follows from `less?`.
    (define (make-comparator type-test same? less? hasher)
      (let ((type-test (if (eq? type-test #t) anything? type-test))
            (same? (if (and (eq? same? #t) less?)
                       (lambda (a b) (not (or (less? a b) (less? b a))))
                       same?)))
        (expect-procedure 'make-comparator type-test same? (or less? <) (or hasher <))
        (new-comparator type-test same? less? hasher
                        (and less? (lambda (a b) (cond ((less? a b) -1) ((same? a b) 0) (else 1))))
                        (and (memq less? (list < fx<?))
                             (memq same? (list = fx=? eq? eqv? equal?))
                             #t))))

    (define (built-in-comparator same? compare)
      (new-comparator anything? same? (lambda (a b) (< (compare a b) 0)) default-hash compare #t))

    ;; A comparator of all objects. It compares numbers by `=` and `<`, and lists, vectors, strings
    ;; and symbols by their contents.
    (define default-comparator (built-in-comparator default=? default-compare))

    ;; A comparator of all objects whose equality is `eq?`.
    (define eq-comparator (built-in-comparator eq? eqv-compare))

    ;; A comparator of all objects whose equality is `eqv?`.
    (define eqv-comparator (built-in-comparator eqv? eqv-compare))

    ;; A comparator of all objects whose equality is `equal?`.
    (define equal-comparator (built-in-comparator equal? equal-compare))

    ;; Returns `default-comparator`.
    (define (make-default-comparator) default-comparator)

    ;; Returns `eq-comparator`.
    (define (make-eq-comparator) eq-comparator)

    ;; Returns `eqv-comparator`.
    (define (make-eqv-comparator) eqv-comparator)

    ;; Returns `equal-comparator`.
    (define (make-equal-comparator) equal-comparator)

    ;; A comparator that has an order, or a hash function, just if all of its `parts` have one.
    (define (compound parts type-test same? compare hasher)
      (define (all? field) (not (memq #f (map field parts))))
      (new-comparator type-test same?
                      (and (all? comparator-less?) (lambda (a b) (< (compare a b) 0)))
                      (and (all? comparator-hasher) hasher)
                      (and (all? comparator-less?) compare)
                      #f))

    ;; A comparator of pairs, by their cars and then by their cdrs.
    (define (make-pair-comparator cars cdrs)
      (expect-comparator 'make-pair-comparator cars cdrs)
      (compound
       (list cars cdrs)
       (lambda (object)
         (and (pair? object)
              (comparator-test-type cars (car object))
              (comparator-test-type cdrs (cdr object))))
       (lambda (a b) (and (=? cars (car a) (car b)) (=? cdrs (cdr a) (cdr b))))
       (lambda (a b)
         (if-before (cars (car a) (car b)) -1 (if-before (cdrs (cdr a) (cdr b)) -1 0 1) 1))
       (lambda (pair)
         (mix (mix 0 (comparator-hash cars (car pair))) (comparator-hash cdrs (cdr pair))))))

    ;; A comparator of sequences that are walked like lists, in lexicographic order.
    (define (make-list-comparator elements type-test empty? head tail)
      (expect-comparator 'make-list-comparator elements)
      (expect-procedure 'make-list-comparator type-test empty? head tail)
      (compound
       (list elements)
       (lambda (object)
         (and (type-test object)
              (let loop ((rest object))
                (or (empty? rest)
                    (and (comparator-test-type elements (head rest)) (loop (tail rest)))))))
       (lambda (a b)
         (let loop ((a a) (b b))
           (if (empty? a)
               (empty? b)
               (and (not (empty? b)) (=? elements (head a) (head b)) (loop (tail a) (tail b))))))
       (lambda (a b)
         (let loop ((a a) (b b))
           (cond ((empty? a) (if (empty? b) 0 -1))
                 ((empty? b) 1)
                 (else (if-before (elements (head a) (head b)) -1 (loop (tail a) (tail b)) 1)))))
       (lambda (sequence)
         (do ((rest sequence (tail rest))
              (code 1 (mix code (comparator-hash elements (head rest)))))
             ((empty? rest) code)))))

    ;; A comparator of sequences that are indexed like vectors, by length and then by element.
    (define (make-vector-comparator elements type-test length ref)
      (define-syntax every-index?
        (syntax-rules ()
          ((_ (at sequence) test)
           (let ((end (length sequence)))
             (let loop ((at 0)) (or (= at end) (and test (loop (+ at 1)))))))))
      (expect-comparator 'make-vector-comparator elements)
      (expect-procedure 'make-vector-comparator type-test length ref)
      (compound
       (list elements)
       (lambda (object)
         (and (type-test object)
              (every-index? (at object) (comparator-test-type elements (ref object at)))))
       (lambda (a b)
         (and (= (length a) (length b)) (every-index? (at a) (=? elements (ref a at) (ref b at)))))
       (lambda (a b)
         (let ((end (length a)))
           (if (= end (length b))
               (let loop ((at 0))
                 (if (= at end)
                     0
                     (if-before (elements (ref a at) (ref b at)) -1 (loop (+ at 1)) 1)))
               (if (< end (length b)) -1 1))))
       (lambda (sequence)
         (do ((end (length sequence))
              (at 0 (+ at 1))
              (code 1 (mix code (comparator-hash elements (ref sequence at)))))
             ((= at end) code)))))

    ;; `(hash-bound)` is above every value of the hash functions of this library.
    (define-syntax hash-bound (syntax-rules () ((_) hash-limit)))

    ;; `(hash-salt)` is a number for a hash function to start from. It is the same in every run.
    (define-syntax hash-salt (syntax-rules () ((_) 1540483477)))

    ;;; Using comparators

    (define-syntax field
      (syntax-rules ()
        ((_ who accessor comparator)
         (begin (expect-comparator who comparator) (accessor comparator)))))

    (define (no-order who) (%error who 'other "the comparator has no order"))
    (define (no-hash who) (%error who 'other "the comparator has no hash function"))

    ;; Whether `comparator` has an order.
    (define (comparator-ordered? comparator)
      (and (field 'comparator-ordered? comparator-less? comparator) #t))

    ;; Whether `comparator` has a hash function.
    (define (comparator-hashable? comparator)
      (and (field 'comparator-hashable? comparator-hasher comparator) #t))

    ;; The type test of `comparator`.
    (define (comparator-type-test-predicate comparator)
      (field 'comparator-type-test-predicate comparator-type-test comparator))

    ;; The equality of `comparator`.
    (define (comparator-equality-predicate comparator)
      (field 'comparator-equality-predicate comparator-same? comparator))

    ;; The order of `comparator`, or a procedure that raises an error.
    (define (comparator-ordering-predicate comparator)
      (or (field 'comparator-ordering-predicate comparator-less? comparator)
          (lambda (a b) (no-order 'comparator-ordering-predicate))))

    ;; The hash function of `comparator`, or a procedure that raises an error.
    (define (comparator-hash-function comparator)
      (or (field 'comparator-hash-function comparator-hasher comparator)
          (lambda (object) (no-hash 'comparator-hash-function))))

    ;; Whether `object` is of the type of `comparator`.
    (define (comparator-test-type comparator object)
      ((field 'comparator-test-type comparator-type-test comparator) object))

    ;; Returns `#t` if `object` is of the type of `comparator`, and otherwise raises an error.
    (define (comparator-check-type comparator object)
      (expect-comparator 'comparator-check-type comparator)
      (check-element 'comparator-check-type comparator object)
      #t)

    ;; The hash that `comparator` gives `object`.
    (define (comparator-hash comparator object)
      ((or (field 'comparator-hash comparator-hasher comparator) (no-hash 'comparator-hash))
       object))

    (define (order who comparator)
      (or (field who comparator-less? comparator) (no-order who)))

    ;; Makes a procedure that tells whether `test` holds of each object and the next.
    (define-syntax relation
      (syntax-rules ()
        ((_ self (comparator a b) test)
         (case-lambda
           ((comparator a b) test)
           ((comparator a b . more)
            (let loop ((a a) (b b) (more more))
              (and (self comparator a b) (or (null? more) (loop b (car more) (cdr more))))))))))

    ;; `(=? comparator a b more …)`: whether the objects are all the same.
    (define =? (relation =? (comparator a b) ((field '=? comparator-same? comparator) a b)))

    ;; `(<? comparator a b more …)`: whether each object comes before the next.
    (define <? (relation <? (comparator a b) ((order '<? comparator) a b)))

    ;; `(>? comparator a b more …)`: whether each object comes after the next.
    (define >? (relation >? (comparator a b) ((order '>? comparator) b a)))

    ;; `(<=? comparator a b more …)`: whether each object comes before the next, or is the same.
    (define <=?
      (relation <=? (comparator a b) (or ((order '<=? comparator) a b) (=? comparator a b))))

    ;; `(>=? comparator a b more …)`: whether each object comes after the next, or is the same.
    (define >=?
      (relation >=? (comparator a b) (or ((order '>=? comparator) b a) (=? comparator a b))))

    ;; `(comparator-if<=> [comparator] a b less same greater)` evaluates one of its last three
    ;; operands, by the order of `a` and `b`.
    (define-syntax comparator-if<=>
      (syntax-rules ()
        ((_ a b less same greater) (if-before (default-comparator a b) less same greater))
        ((_ expression a b less same greater)
         (let ((comparator expression))
           (order 'comparator-if<=> comparator)
           (if-before (comparator a b) less same greater)))))

    ;;; What SRFI 162 adds

    (define (best who better? comparator list)
      (expect-comparator who comparator)
      (expect-list who list)
      (when (null? list) (%error who 'out-of-range "the list is empty"))
      (do ((rest (cdr list) (cdr rest))
           (best (car list) (if (better? comparator (car rest) best) (car rest) best)))
          ((null? rest) best)))

    ;; The greatest of the objects.
    (define (comparator-max comparator object . more)
      (best 'comparator-max >? comparator (cons object more)))

    ;; The least of the objects.
    (define (comparator-min comparator object . more)
      (best 'comparator-min <? comparator (cons object more)))

    ;; The greatest element of `list`.
    (define (comparator-max-in-list comparator list)
      (best 'comparator-max-in-list >? comparator list))

    ;; The least element of `list`.
    (define (comparator-min-in-list comparator list)
      (best 'comparator-min-in-list <? comparator list))

    ;; A comparator of booleans, with `#f` first.
    (define boolean-comparator
      (make-comparator boolean? boolean=? (lambda (a b) (and (not a) b)) boolean-hash))

    ;; A comparator of real numbers.
    (define real-comparator (make-comparator real? = < number-hash))

    ;; A comparator of characters.
    (define char-comparator (make-comparator char? char=? char<? char-hash))

    ;; A comparator of characters without regard to case.
    (define char-ci-comparator (make-comparator char? char-ci=? char-ci<? char-ci-hash))

    ;; A comparator of strings.
    (define string-comparator (make-comparator string? string=? string<? string-hash))

    ;; A comparator of strings without regard to case.
    (define string-ci-comparator (make-comparator string? string-ci=? string-ci<? string-ci-hash))

    ;; A comparator of pairs, by the default comparator.
    (define pair-comparator (make-pair-comparator default-comparator default-comparator))

    ;; A comparator of lists, by the default comparator.
    (define list-comparator (make-list-comparator default-comparator list? null? car cdr))

    ;; A comparator of vectors, by the default comparator.
    (define vector-comparator
      (make-vector-comparator default-comparator vector? vector-length vector-ref))))
