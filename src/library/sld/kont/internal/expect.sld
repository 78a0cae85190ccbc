;;; Checks of arguments that the libraries of collections share. `who` signs the error.

(define-library (kont internal expect)
  (import (kont syntax) (kont primitives))
  (export expect expect-count expect-list expect-alist check-index check-range listed-range
          fold-by-twos)
  (begin
    ;; Raises an error unless each object satisfies `test?`, which `description` puts in words.
    (define-syntax expect
      (syntax-rules ()
        ((_ who test? description object ...)
         (begin (if (test? object) #t (%wrong-type who description object)) ...))))

    (define-syntax expect-count
      (syntax-rules ()
        ((_ who count) (unless (and (fixnum? count) (>= count 0)) (check-count who count)))))

    (define (check-count who count)
      (expect who exact-integer? "an exact integer" count)
      (when (negative? count) (%error who 'out-of-range "the count is negative:" count)))

    (define (expect-list who list) (%list-length who list))

    (define (expect-alist who alist)
      (expect-list who alist)
      (do ((rest alist (cdr rest))) ((null? rest))
        (unless (pair? (car rest)) (%wrong-type who "a list of pairs" alist))))

    ;; Returns `index`, which must lie from `least` to `most`.
    (define (check-index who index least most)
      (if (and (fixnum? index) (<= least index) (<= index most))
          index
          (refuse-index who index least most)))

    (define (refuse-index who index least most)
      (expect who exact-integer? "an exact integer" index)
      (%error who 'out-of-range
              (if (> least most)
                  "no index is in range, got"
                  (string-append "expected an integer from " (number->string least)
                                 " to " (number->string most) ", got"))
              index))

    (define (check-range who start end length)
      (check-index who start 0 length)
      (check-index who end start length))

    ;; Two values: the start and the end that the list `bounds` of optional arguments selects.
    (define (listed-range who bounds length)
      (let* ((start (if (pair? bounds) (car bounds) 0))
             (more (if (pair? bounds) (cdr bounds) '()))
             (end (if (pair? more) (car more) length)))
        (when (and (pair? more) (pair? (cdr more)))
          (%error who 'arity "expected no argument after the end, got" (cadr more)))
        (check-range who start end length)
        (values start end)))

    ;; Folds `(procedure result key value)` over a list in which keys and values alternate.
    (define (fold-by-twos who procedure seed arguments)
      (let loop ((result seed) (rest arguments))
        (cond ((null? rest) result)
              ((null? (cdr rest)) (%error who 'arity "no value follows the key" (car rest)))
              (else (loop (procedure result (car rest) (cadr rest)) (cddr rest))))))))
