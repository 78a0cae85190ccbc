;;; Names from Chez Scheme, Guile and MIT Scheme that everyday programs use.
;;;
;;; Invariant: a name that only spells a bundled procedure differently is that very procedure, so it
;;; costs nothing and is inlined like it.

(define-library (kont compat)
  (import (scheme base) (scheme case-lambda) (scheme process-context)
          (scheme time) (scheme write)
          (only (srfi 1) any every list-index remove)
          (only (srfi 27) random-integer random-real)
          (srfi 48) (srfi 69)
          (only (srfi 151) arithmetic-shift bitwise-and bitwise-ior bitwise-not bitwise-xor)
          (only (kont habits) while) (kont) (kont match) (kont internal optionals) (kont internal streams) (kont internal tables)
          (only (kont primitives) %error %%error %wrong-type add1 div list-head mod remq remv sub1)
          (only (rnrs lists) assp fold-left) (only (kont internal chez-forms) fluid-let void)
          (only (kont internal chez-clocks) real-time)
          (only (kont internal guile-procedures) identity)
          (rename (only (kont internal guile-random) random) (random random-from))
          (only (kont internal guile-sorting) sort sort!) (only (kont internal guile-strings) string-split))
  (export
   ;; Numbers
   add1 sub1 (rename add1 1+) (rename sub1 1-) (rename sub1 -1+) div mod random
   (rename bitwise-and logand) (rename bitwise-ior logior) (rename bitwise-xor logxor)
   (rename bitwise-not lognot) (rename arithmetic-shift ash)
   ;; Lists
   fold-left list-head list-index assp remq remv (rename remove remp)
   (rename every andmap) (rename any ormap) sort sort!
   ;; Guile's tables
   make-hash-table
   (import (only (kont internal guile-tables)
                 hash-ref hash-set! hash-remove! hashq-ref hashq-set! hashq-remove! hashv-ref hashv-set!
                 hashv-remove! hash-count hash-fold hash-for-each hash-map->list hash-clear!))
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
    ;; one. It comes from SRFI 27's default source, or from one of Guile's random states.
    (define random
      (case-lambda
        ((limit)
         (cond ((not (and (real? limit) (or (exact-integer? limit) (inexact? limit))))
                (%wrong-type 'random "an exact integer or a flonum" limit))
               ((not (positive? limit))
                (%error 'random 'out-of-range "expected a positive limit, got" limit))
               ((exact? limit) (random-integer limit))
               (else (* limit (random-real)))))
        ((limit state) (random-from limit state))))

    ;;; Output

    ;; `format` to the current output port.
    (define (printf template . arguments) (apply format #t template arguments))

    ;; Raises an error in the name of `who`, a symbol or `#f`, with a message made by `format`.
    (define (errorf who template . arguments) (%%error who (apply format #f template arguments)))
    (declare errorf returns)

    ;; Displays each of the objects, and then a newline.
    (define (print . objects)
      (for-each display objects)
      (newline))

    ;;; Others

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
    (define (current-milliseconds) (exact (floor (* 1000 (current-second)))))))
