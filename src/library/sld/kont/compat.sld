;;; Names from Chez Scheme, Guile and MIT Scheme that everyday programs use.
;;;
;;; Invariant: a name that only spells a bundled procedure differently is that very procedure, so it
;;; costs nothing and is inlined like it.

(define-library (kont compat)
  (import (scheme base) (scheme case-lambda) (scheme char) (scheme lazy) (scheme process-context)
          (scheme time) (scheme write)
          (only (srfi 1) any every list-index remove)
          (only (srfi 13) string-index string-tokenize)
          (only (srfi 14) char-set?)
          (only (srfi 27) random-integer random-real)
          (srfi 48) (srfi 69)
          (only (srfi 132) list-sort vector-sort vector-sort!)
          (only (srfi 151) arithmetic-shift bitwise-and bitwise-ior bitwise-not bitwise-xor)
          (kont) (kont match) (kont internal optionals) (kont internal streams) (kont internal tables)
          (only (kont primitives) %error %%error %wrong-type add1 div list-head mod remq remv sub1)
          (only (rnrs lists) assp fold-left) (only (kont internal chez-forms) fluid-let void)
          (only (kont internal chez-clocks) real-time)
          (only (kont internal lists) expect-procedure)
          (only (kont internal text) expect-string))
  (export
   ;; Numbers
   add1 sub1 (rename add1 1+) (rename sub1 1-) (rename sub1 -1+) div mod random
   (rename bitwise-and logand) (rename bitwise-ior logior) (rename bitwise-xor logxor)
   (rename bitwise-not lognot) (rename arithmetic-shift ash)
   ;; Lists
   fold-left list-head list-index assp remq remv (rename remove remp)
   (rename every andmap) (rename any ormap) sort sort!
   ;; Guile's tables
   make-hash-table hash-ref (rename hash-table-set! hash-set!)
   (rename hash-table-delete! hash-remove!)
   hashq-ref hashq-set! hashq-remove!
   (rename hashq-ref hashv-ref) (rename hashq-set! hashv-set!) (rename hashq-remove! hashv-remove!)
   hash-count hash-fold hash-for-each hash-map->list (rename hash-table-clear! hash-clear!)
   ;; R6RS's tables
   make-eq-hashtable make-eqv-hashtable make-hashtable (rename hash-table? hashtable?)
   (rename hash-table-ref/default hashtable-ref) (rename hash-table-set! hashtable-set!)
   (rename hash-table-delete! hashtable-delete!) (rename hash-table-exists? hashtable-contains?)
   (rename hash-table-update!/default hashtable-update!) (rename hash-table-size hashtable-size)
   (rename hash-table-copy hashtable-copy) (rename hash-table-clear! hashtable-clear!)
   hashtable-keys hashtable-values hashtable-entries
   (rename hash equal-hash) (rename hash-by-identity symbol-hash)
   ;; MIT's tables
   make-equal-hash-table make-string-hash-table
   (rename make-eq-hashtable make-strong-eq-hash-table)
   (rename make-eq-hashtable make-eq-hash-table)
   (rename make-eqv-hashtable make-strong-eqv-hash-table)
   (rename make-eqv-hashtable make-eqv-hash-table)
   hash-table-ref/default hash-table-clear! (rename hash-table-exists? hash-table-contains?)
   (rename hash-table-ref/default hash-table/get) (rename hash-table-set! hash-table/put!)
   (rename hash-table-size hash-table-count)
   ;; Text and output
   string-split (rename read-line get-line) read-lines with-output-to-string call-with-output-string
   format printf errorf print pretty-print (rename pretty-print pp)
   (rename flush-output-port force-output)
   ;; Streams
   cons-stream stream-car stream-cdr stream-null? stream-pair? the-empty-stream
   (rename stream-car stream-first) (rename stream-cdr stream-rest)
   (rename stream-null? empty-stream?) (rename the-empty-stream stream-nil)
   ;; Others
   identity void gensym nil true false runtime real-time current-milliseconds load-option
   (rename command-line program-arguments)
   ;; Syntax
   (rename lambda λ) fluid-let while define* lambda*
   match match-lambda match-lambda* match-let match-let* match-letrec)
  (begin
    ;;; Numbers

    ;; A random number from zero up to `limit`: an integer if that is one, and a flonum if it is
    ;; one.
    (define (random limit)
      (cond ((not (and (real? limit) (or (exact-integer? limit) (inexact? limit))))
             (%wrong-type 'random "an exact integer or a flonum" limit))
            ((not (positive? limit))
             (%error 'random 'out-of-range "expected a positive limit, got" limit))
            ((exact? limit) (random-integer limit))
            (else (* limit (random-real)))))

    ;;; Lists

    (define (sorted who less? sequence)
      (expect-procedure who less?)
      (cond ((vector? sequence) (vector-sort less? sequence))
            ((list? sequence) (list-sort less? sequence))
            (else (%wrong-type who "a list or a vector" sequence))))

    ;; A list or vector in order, with equal elements as they came. The procedure that tells whether
    ;; one element is less than another may be either argument.
    (define (sort a b)
      (if (procedure? a) (sorted 'sort a b) (sorted 'sort b a)))

    ;; Like `sort`, but puts the elements back into the sequence, and returns that.
    (define (sort! a b)
      (let ((less? (if (procedure? a) a b)) (sequence (if (procedure? a) b a)))
        (if (vector? sequence)
            (vector-sort! less? sequence)
            (let loop ((pairs sequence) (elements (list-copy (sorted 'sort! less? sequence))))
              (when (pair? elements)
                (set-car! pairs (car elements))
                (loop (cdr pairs) (cdr elements)))))
        sequence))

    ;;; Text and output

    ;; A list of the parts of `string` between the separators, empty ones included. A separator is a
    ;; string, a character, a set of them or a predicate. With none, it is a list of the words.
    (define string-split
      (case-lambda
        ((string)
         (expect-string 'string-split string)
         (string-tokenize string (lambda (char) (not (char-whitespace? char)))))
        ((string separator)
         (expect-string 'string-split string)
         (cond ((equal? separator "")
                (%error 'string-split 'out-of-range "the separator is empty:" separator))
               ((string? separator)
                (split string string-search separator (string-length separator)))
               ((or (char? separator) (procedure? separator) (char-set? separator))
                (split string string-index separator 1))
               (else (%wrong-type 'string-split "a separator" separator))))))

    (define (split string search separator width)
      (let loop ((start 0))
        (let ((found (search string separator start)))
          (if found
              (cons (substring string start found) (loop (+ found width)))
              (list (string-copy string start))))))

    ;; `format` to the current output port.
    (define (printf template . arguments) (apply format #t template arguments))

    ;; Raises an error in the name of `who`, a symbol or `#f`, with a message made by `format`.
    (define (errorf who template . arguments) (%%error who (apply format #f template arguments)))

    ;; Displays each of the objects, and then a newline.
    (define (print . objects)
      (for-each display objects)
      (newline))

    ;;; Others

    ;; `object` itself.
    (define (identity object) object)

    ;; Does nothing: MIT Scheme needs it for `format` and the like, which are always here.
    (define (load-option name . ignored)
      (unless (symbol? name) (%wrong-type 'load-option "a symbol" name)))

    ;; The empty list.
    (define nil '())

    ;; `#t`.
    (define true #t)

    ;; `#f`.
    (define false #f)

    ;; The seconds of processor time used so far, as a flonum.
    (define (runtime) (current-cpu-second))

    ;; The milliseconds since the start of 1970, as an exact integer.
    (define (current-milliseconds) (exact (floor (* 1000 (current-second)))))

    ;;; Syntax

    ;; `(while test body …)` evaluates the body for as long as the test is true, and returns `#f`.
    (define-syntax while
      (syntax-rules ()
        ((_ test) (let loop () (and test (loop))))
        ((_ test body1 body2 ...)
         (let loop () (and test (begin (let () body1 body2 ...) (loop)))))))))
