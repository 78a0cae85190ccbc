;; Guile's generated symbols are interned, so they survive a trip through text.
(use-modules (ice-9 match))
(define (survives? symbol) (eq? symbol (string->symbol (symbol->string symbol))))
(write (list (survives? (gensym)) (survives? (gensym "x")) (eq? (gensym) (gensym))))  ; expect: (#t #t #f)
