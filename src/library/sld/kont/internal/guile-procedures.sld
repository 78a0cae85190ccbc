;;; Guile's procedures that make, test and combine procedures, and its small forms of definition.

(define-library (kont internal guile-procedures)
  (import (scheme base) (scheme case-lambda) (scheme write)
          (only (srfi 1) any every last) (only (kont primitives) %wrong-type keyword? procedure-name))
  (export identity const negate compose noop and=> and-map or-map ->bool procedure-name
          *unspecified* unspecified? nil? self-evaluating? peek (rename peek pk) warn gensym
          (rename define define-inlinable) (rename define define-private) all-same?)
  (begin
    ;; `object` itself.
    (define (identity object) object)

    ;; It starts high, so that the names which programs write, such as `x1`, are not among those made.
    (define symbols-made (vector 100000))

    ;; The symbol whose name is the string `prefix`, or ` g`, and then a new number. It is interned.
    (define gensym
      (case-lambda
        (() (gensym " g"))
        ((prefix)
         (unless (string? prefix) (%wrong-type 'gensym "a string" prefix))
         (vector-set! symbols-made 0 (+ (vector-ref symbols-made 0) 1))
         (string->symbol (string-append prefix (number->string (vector-ref symbols-made 0)))))))

    ;; A procedure that returns `value`, whatever its arguments.
    (define (const value) (case-lambda (() value) ((a) value) ((a b) value) (many value)))

    ;; A procedure that is true where `test?` is false.
    (define (negate test?)
      (case-lambda ((a) (not (test? a))) ((a b) (not (test? a b))) (many (not (apply test? many)))))

    ;; A procedure that calls the last of these with its arguments, and each earlier one with the
    ;; values of the next.
    (define compose
      (case-lambda
        ((only) only)
        ((outer inner)
         (case-lambda ((a) (call-with-values (lambda () (inner a)) outer))
                      (many (call-with-values (lambda () (apply inner many)) outer))))
        ((outer next . others) (compose outer (apply compose next others)))))

    ;; The first argument, or `#f`.
    (define (noop . arguments) (and (pair? arguments) (car arguments)))

    ;; `procedure` of `value`, unless that is `#f`.
    (define (and=> value procedure) (and value (procedure value)))

    ;; The result of `test?` on the last element, if it is true of them all, and otherwise `#f`.
    (define (and-map test? list) (every test? list))

    ;; The first true result of `test?` on the elements, or `#f`.
    (define (or-map test? list) (any test? list))

    ;; Whether `same?` is true of each two neighbours. A call of `eq?` with many operands becomes
    ;; this.
    (define (all-same? same? . objects) (or (null? objects) (every same? objects (cdr objects))))

    ;; Whether `object` is true.
    (define (->bool object) (if object #t #f))

    ;; The value of an `if` that has no branch to take.
    (define *unspecified* (if #f #f))

    ;; Whether `object` is that value.
    (define (unspecified? object) (eq? object (if #f #f)))

    ;; Whether `object` is `#f` or the empty list.
    (define (nil? object) (or (not object) (null? object)))

    ;; Whether `object`, as code, stands for itself.
    (define (self-evaluating? object)
      (not (or (pair? object) (null? object) (and (symbol? object) (not (keyword? object))))))

    ;; Writes the objects in a comment on a line of its own, and returns the last.
    (define (peek . objects)
      (write-string "\n;;; ")
      (write objects)
      (newline)
      (if (pair? objects) (last objects)))

    ;; Prints a warning with the objects on the current error port, and returns the last.
    (define (warn . objects)
      (write-string "\n;;; WARNING " (current-error-port))
      (display objects (current-error-port))
      (newline (current-error-port))
      (if (pair? objects) (last objects)))))
