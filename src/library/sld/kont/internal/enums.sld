;;; The enumerations of R6RS. A set is an integer, with a bit for each symbol of its universe.

(define-library (kont internal enums)
  (import (kont primitives) (kont syntax))
  (export make-enumeration enum-set? enum-set-universe enum-set-indexer enum-set-constructor
          enum-set->list enum-set-member? enum-set-subset? enum-set=? enum-set-union
          enum-set-intersection enum-set-difference enum-set-complement enum-set-projection
          define-enumeration)
  (begin
    ;; The symbols in their order, and a table of the index of each.
    (define-record-type universe (fields symbols indices) (opaque #t))

    (define-record-type (enum-set make-set set?)
      (fields (immutable universe set-universe) (immutable bits set-bits))
      (opaque #t))

    ;; Whether `object` is an enumeration set.
    (define (enum-set? object) (set? object))

    (define (universe-of who set)
      (if (set? set) (set-universe set) (%wrong-type who "an enumeration set" set)))

    (define (index-in universe symbol)
      (%hash-table-ref/default (universe-indices universe) symbol #f))

    (define (everything universe)
      (make-set universe (- (arithmetic-shift 1 (%hash-table-size (universe-indices universe))) 1)))

    (define (holds? set symbol)
      (let ((index (index-in (set-universe set) symbol)))
        (and index (bit-set? index (set-bits set)))))

    ;; The set of those symbols that the universe has. `stranger` is called with each other one.
    (define (gather universe symbols stranger)
      (let loop ((rest symbols) (bits 0))
        (cond ((null? rest) (make-set universe bits))
              ((index-in universe (car rest))
               => (lambda (index) (loop (cdr rest) (bitwise-ior bits (arithmetic-shift 1 index)))))
              (else (stranger (car rest)) (loop (cdr rest) bits)))))

    ;; A new universe of the `symbols`, in the order in which they first come, as the set of all.
    (define (make-enumeration symbols)
      (unless (list? symbols) (%wrong-type 'make-enumeration "a list of symbols" symbols))
      (let ((indices (%make-hash-table 0)))
        (do ((rest symbols (cdr rest)))
            ((null? rest) (everything (make-universe (%hash-table-keys indices) indices)))
          (unless (symbol? (car rest)) (%wrong-type 'make-enumeration "a list of symbols" symbols))
          (unless (%hash-table-exists? indices (car rest))
            (%hash-table-set! indices (car rest) (%hash-table-size indices))))))

    ;; The set of all the symbols in the universe of `set`.
    (define (enum-set-universe set) (everything (universe-of 'enum-set-universe set)))

    ;; A procedure that gives the position of a symbol in the universe of `set`, or `#f`.
    (define (enum-set-indexer set)
      (let ((universe (universe-of 'enum-set-indexer set)))
        (lambda (symbol) (index-in universe symbol))))

    ;; A procedure that makes a set of a list of symbols from the universe of `set`.
    (define (enum-set-constructor set)
      (let ((universe (universe-of 'enum-set-constructor set)))
        (lambda (symbols)
          (unless (list? symbols) (%wrong-type 'enum-set-constructor "a list of symbols" symbols))
          (gather universe symbols
                  (lambda (stranger)
                    (%error 'enum-set-constructor 'out-of-range "the universe does not have"
                            stranger))))))

    (define (members who set)
      (let loop ((rest (universe-symbols (universe-of who set))))
        (cond ((null? rest) '())
              ((holds? set (car rest)) (cons (car rest) (loop (cdr rest))))
              (else (loop (cdr rest))))))

    ;; A list of the symbols in `set`, in the order of its universe.
    (define (enum-set->list set) (members 'enum-set->list set))

    ;; Whether `set` has `symbol`.
    (define (enum-set-member? symbol set)
      (universe-of 'enum-set-member? set)
      (holds? set symbol))

    (define (subset? who a b)
      (let ((small (universe-of who a)) (large (universe-of who b)))
        (if (eq? small large)
            (zero? (bitwise-and (set-bits a) (bitwise-not (set-bits b))))
            (let loop ((rest (universe-symbols small)))
              (or (null? rest)
                  (and (if (holds? a (car rest)) (holds? b (car rest)) (index-in large (car rest)))
                       (loop (cdr rest))))))))

    ;; Whether `b` has every symbol of `a`, and its universe every symbol of the universe of `a`.
    (define (enum-set-subset? a b) (subset? 'enum-set-subset? a b))

    ;; Whether each set is a subset of the other.
    (define (enum-set=? a b) (and (subset? 'enum-set=? a b) (subset? 'enum-set=? b a)))

    (define (combine who operation a b)
      (unless (eq? (universe-of who a) (universe-of who b))
        (%error who 'wrong-type "the sets come from different enumerations:"
                (members who a) (members who b)))
      (make-set (set-universe a) (operation (set-bits a) (set-bits b))))

    (define (without a b) (bitwise-and a (bitwise-not b)))

    ;; The symbols that are in either of two sets of one universe.
    (define (enum-set-union a b) (combine 'enum-set-union bitwise-ior a b))

    ;; The symbols that are in both of two sets of one universe.
    (define (enum-set-intersection a b) (combine 'enum-set-intersection bitwise-and a b))

    ;; The symbols of `a` that are not in `b`, which has the same universe.
    (define (enum-set-difference a b) (combine 'enum-set-difference without a b))

    ;; The symbols of its universe that are not in `set`.
    (define (enum-set-complement set)
      (combine 'enum-set-complement without (everything (universe-of 'enum-set-complement set)) set))

    ;; The symbols of `a` that the universe of `b` has, as a set of that universe.
    (define (enum-set-projection a b)
      (gather (universe-of 'enum-set-projection b) (members 'enum-set-projection a) values))

    ;; `(define-enumeration name (symbol …) constructor)` defines two macros. `(name symbol)` is that
    ;; symbol, and `(constructor symbol …)` is a set. Any other symbol is a syntax error.
    (define-syntax define-enumeration
      (syntax-rules ()
        ((_ name (symbol ...) constructor)
         (begin
           (define all (make-enumeration '(symbol ...)))
           (define-syntax name
             (syntax-rules () ((_ given) (%enumerated name given symbol ...))))
           (define-syntax constructor
             (syntax-rules ()
               ((_ given (... ...))
                (gather (set-universe all) (list (name given) (... ...)) values))))))))))
