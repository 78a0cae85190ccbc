;;; The equality, order and hash of SRFI 128's default comparator.
;;;
;;; Invariant: the three agree. Objects are the same just if neither comes first, and then they hash
;;; alike. Numbers are compared by `=`, and what has no order of its own by `equal?`.

(define-library (kont internal default-order)
  (import (scheme base) (scheme char) (kont primitives)
          (only (srfi 69) make-hash-table hash-table-ref/default hash-table-set! hash-table-size)
          (kont internal expect) (kont internal comparators))
  (export default=? default-compare default-hash eqv-compare equal-compare plain-key?
          comparator-register-default! boolean-hash char-hash char-ci-hash number-hash mix
          hash-limit)
  (begin
    ;;; Registered types

    (define registered (list 'comparators))

    ;; Makes default comparators use `comparator` for the objects of its type.
    (define (comparator-register-default! comparator)
      (expect-comparator 'comparator-register-default! comparator)
      (set-cdr! registered (cons comparator (cdr registered))))

    ;; The tail of the registered comparators that starts with the one for `object`.
    (define (registration object)
      (let loop ((rest (cdr registered)))
        (if (or (null? rest) ((comparator-type-test (car rest)) object)) rest (loop (cdr rest)))))

    ;; Types are in the order of their ranks. The registered ones come last.
    (define (rank object)
      (cond ((null? object) 0)
            ((pair? object) 1)
            ((boolean? object) 2)
            ((char? object) 3)
            ((string? object) 4)
            ((symbol? object) 5)
            ((number? object) 6)
            ((vector? object) 7)
            ((bytevector? object) 8)
            (else (+ other-rank (length (registration object))))))

    (define other-rank 9)

    ;; The registered comparator that both objects belong to, or `#f`.
    (define (shared-comparator a b)
      (let ((rest (registration a)))
        (and (pair? rest)
             (>= (rank a) other-rank)
             ((comparator-type-test (car rest)) b)
             (car rest))))

    ;;; Equality

    (define (default=? a b)
      (cond ((eq? a b))
            ((pair? a) (and (pair? b) (default=? (car a) (car b)) (default=? (cdr a) (cdr b))))
            ((and (fixnum? a) (fixnum? b)) #f)
            ((string? a) (and (string? b) (string=? a b)))
            ((number? a) (and (number? b) (= (compare-numbers a b) 0)))
            ((or (symbol? a) (char? a)) #f)
            ((vector? a)
             (and (vector? b)
                  (= (vector-length a) (vector-length b))
                  (let loop ((at 0))
                    (or (= at (vector-length a))
                        (and (default=? (vector-ref a at) (vector-ref b at)) (loop (+ at 1)))))))
            ((shared-comparator a b) => (lambda (comparator) ((comparator-same? comparator) a b)))
            (else (equal? a b))))

    ;; Whether `key` holds no inexact number and no registered type. Among such keys, `default=?` is
    ;; `equal?`.
    (define (plain-key? key)
      (cond ((or (fixnum? key) (symbol? key) (string? key) (char? key) (null? key)) #t)
            ((pair? key) (and (plain-key? (car key)) (plain-key? (cdr key))))
            ((number? key) (exact? key))
            ((vector? key)
             (let loop ((at 0))
               (or (= at (vector-length key))
                   (and (plain-key? (vector-ref key at)) (loop (+ at 1))))))
            (else (null? (registration key)))))

    ;;; Order

    (define-syntax sign
      (syntax-rules () ((_ less? a b) (cond ((less? a b) -1) ((less? b a) 1) (else 0)))))

    ;; The first of the orders that is not 0.
    (define-syntax first-difference
      (syntax-rules ()
        ((_ order) order)
        ((_ order . more)
         (let ((first order)) (if (eq? first 0) (first-difference . more) first)))))

    (define-syntax compare-elements
      (syntax-rules ()
        ((_ compare size ref a b)
         (first-difference
          (sign < (size a) (size b))
          (let loop ((at 0))
            (if (= at (size a))
                0
                (first-difference (compare (ref a at) (ref b at)) (loop (+ at 1)))))))))

    (define (default-compare a b)
      (cond ((and (fixnum? a) (fixnum? b)) (sign < a b))
            ((eq? a b) 0)
            ((and (pair? a) (pair? b))
             (first-difference (default-compare (car a) (car b)) (default-compare (cdr a) (cdr b))))
            ((and (string? a) (string? b)) (compare-strings a b))
            ((and (symbol? a) (symbol? b))
             (first-difference (%compare-symbols a b) (break-tie eqv-ties hash-by-identity a b)))
            ((and (char? a) (char? b)) (sign char<? a b))
            ((and (number? a) (number? b)) (compare-numbers a b))
            (else (first-difference (sign < (rank a) (rank b)) (compare-within-type a b)))))

    (define (compare-within-type a b)
      (cond ((boolean? a) (if a 1 -1))
            ((vector? a) (compare-elements default-compare vector-length vector-ref a b))
            ((bytevector? a)
             (compare-elements default-compare bytevector-length bytevector-u8-ref a b))
            ((shared-comparator a b)
             => (lambda (comparator)
                  (cond ((comparator-compare comparator) ((comparator-compare comparator) a b))
                        (((comparator-same? comparator) a b) 0)
                        (else (%error 'default-comparator 'other "its type has no order:" a)))))
            (else (break-tie equal-ties hash a b))))

    (define (compare-strings a b)
      (let ((end (min (string-length a) (string-length b))))
        (let loop ((at 0))
          (cond ((= at end) (sign < (string-length a) (string-length b)))
                ((char=? (string-ref a at) (string-ref b at)) (loop (+ at 1)))
                ((char<? (string-ref a at) (string-ref b at)) -1)
                (else 1)))))

    ;; NaN comes after every other real number.
    (define (compare-numbers a b)
      (cond ((not (and (real? a) (real? b)))
             (first-difference (compare-numbers (real-part a) (real-part b))
                               (compare-numbers (imag-part a) (imag-part b))))
            ((< a b) -1)
            ((< b a) 1)
            ((= a b) 0)
            (else (- (if (nan? a) 1 0) (if (nan? b) 1 0)))))

    ;; Objects with no order of their own go by their hashes. The few that differ and hash alike
    ;; are numbered in the table `ties` as they are met.
    (define (break-tie ties hasher a b)
      (define (number object)
        (or (hash-table-ref/default ties object #f)
            (let ((next (hash-table-size ties)))
              (hash-table-set! ties object next)
              next)))
      (if (if (eq? ties eqv-ties) (eqv? a b) (equal? a b))
          0
          (first-difference (sign < (hasher a) (hasher b)) (sign < (number a) (number b)))))

    (define eqv-ties (make-hash-table eqv?))
    (define equal-ties (make-hash-table equal?))

    ;; The default order, made to tell apart all that `eqv?` does. It looks inside no pair or
    ;; vector, since those may change or be circular.
    (define (eqv-compare a b)
      (first-difference
       (if (or (number? a) (symbol? a) (char? a) (boolean? a))
           (default-compare a b)
           (sign < (rank a) (rank b)))
       (break-tie eqv-ties hash-by-identity a b)))

    ;; The default order, made to tell apart all that `equal?` does.
    (define (equal-compare a b)
      (first-difference (default-compare a b) (break-tie equal-ties hash a b)))

    ;;; Hashing

    (define hash-limit #x100000000)

    ;; A hash of a hash below the limit and an integer. The sum stays a fixnum.
    (define (mix code number)
      (let ((sum (+ (* (bitwise-and number #xfffffff) #x2c1b3c6d)
                    (* (bitwise-and (arithmetic-shift number -28) #xffffffff) #x297a2d3)
                    (* code #x1000193))))
        (bitwise-and (bitwise-xor sum (arithmetic-shift sum -25)) #xffffffff)))

    ;; A hash of `boolean`.
    (define (boolean-hash boolean)
      (expect 'boolean-hash boolean? "a boolean" boolean)
      (if boolean 1 0))

    ;; A hash of `char`.
    (define (char-hash char)
      (expect 'char-hash char? "a character" char)
      (mix 1 (char->integer char)))

    ;; A hash of `char`, the same for characters that are `char-ci=?`.
    (define (char-ci-hash char)
      (expect 'char-ci-hash char? "a character" char)
      (char-hash (char-foldcase char)))

    ;; A hash of `number`, the same for numbers that are `=`.
    (define (number-hash number)
      (if (fixnum? number) (mix 0 number) (hash-other-number number)))

    (define (hash-other-number number)
      (expect 'number-hash number? "a number" number)
      (cond ((exact-integer? number) (hash number))
            ((integer? number) (number-hash (exact number)))
            ((real? number) (hash (inexact number)))
            ((zero? (imag-part number)) (number-hash (real-part number)))
            (else (mix (number-hash (real-part number)) (number-hash (imag-part number))))))

    ;; The hash function of default comparators. It reads a bounded part of a list or a vector.
    (define (default-hash object)
      (cond ((fixnum? object) (mix 0 object))
            ((or (pair? object) (vector? object)) (hash-parts 2 object '() 16384))
            (else (hash-atom object))))

    ;; Mixes `object` into `code`, and then the list of `pending` objects, until the budget is
    ;; spent.
    (define (hash-parts code object pending budget)
      (cond ((<= budget 0) code)
            ((pair? object)
             (let ((head (car object)))
               (if (fixnum? head)
                   (hash-parts (mix (mix code 3) (mix 0 head)) (cdr object) pending (- budget 2))
                   (hash-parts (mix code 3) head (cons (cdr object) pending) (- budget 1)))))
            ((vector? object)
             (let ((count (min budget (vector-length object))))
               (do ((at (- count 1) (- at 1))
                    (pending pending (cons (vector-ref object at) pending)))
                   ((< at 0) (hash-parts (mix code count) '() pending (- budget count))))))
            ((null? pending) (mix code (hash-atom object)))
            (else
             (hash-parts (mix code (hash-atom object)) (car pending) (cdr pending) (- budget 1)))))

    (define (hash-atom object)
      (cond ((null? object) 4)
            ((symbol? object) (hash-by-identity object))
            ((string? object) (string-hash object))
            ((number? object) (number-hash object))
            ((char? object) (char-hash object))
            ((boolean? object) (boolean-hash object))
            ((shared-comparator object object)
             => (lambda (comparator)
                  (let ((hasher (comparator-hasher comparator))) (if hasher (hasher object) 5))))
            (else (hash object))))))
