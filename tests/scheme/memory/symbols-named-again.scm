;; A short name that is interned again, after its symbol has been collected, gives a symbol of that name.
(import (scheme base) (scheme write) (only (kont) collect-garbage gensym))

(define (name-of-symbol . parts) (symbol->string (string->symbol (apply string-append parts))))

(name-of-symbol "zq" "1")
(collect-garbage)
(define others (map (lambda (_) (gensym)) (make-list 3000)))
(write (name-of-symbol "zq" "1"))  ; expect: "zq1"
