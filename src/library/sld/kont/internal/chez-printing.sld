;;; Chez Scheme's parameters of the printer.

(define-library (kont internal chez-printing)
  (import (kont primitives) (kont syntax) (kont internal control))
  (export print-length print-level print-graph print-gensym)
  (begin
    (define (limit-for who)
      (lambda (limit)
        (if (or (not limit) (and (fixnum? limit) (>= limit 0)))
            limit
            (%wrong-type who "a nonnegative fixnum or #f" limit))))

    ;; The parameter that holds how many elements of a list or a vector `write` prints, or `#f` for all.
    (define print-length
      (parameter (%print-length)
                 (length (%set-print-settings! length (%print-level) (%print-graph)))
                 (limit-for 'print-length)))

    ;; The parameter that holds how many levels of nested objects `write` prints, or `#f` for all.
    (define print-level
      (parameter (%print-level)
                 (level (%set-print-settings! (%print-length) level (%print-graph)))
                 (limit-for 'print-level)))

    ;; The parameter that says whether all shared structure is printed with labels, and not only cycles.
    (define print-graph
      (parameter (%print-graph)
                 (graph (%set-print-settings! (%print-length) (%print-level) graph))
                 values))

    ;; The parameter that says how `write` prints a generated symbol: as `#{name unique}` for `#t`, as
    ;; `#:name` for `pretty`, as `name.1` for `pretty/suffix`, and as `name` for `#f`.
    (define print-gensym (parameter (%print-gensym) (style (%set-print-gensym! style)) values))))
