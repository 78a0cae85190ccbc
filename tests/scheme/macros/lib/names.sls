#!r6rs
(library (lib names (1 2))
  (export joined (rename (recall-kept recall)))
  (import (for (rnrs base (6)) run expand) (rnrs syntax-case) (only (scheme write) display)
          (lib store ((>= 1))))

  (define (joined context . parts)
    (define (text part) (if (string? part) part (symbol->string (syntax->datum part))))
    (datum->syntax context (string->symbol (apply string-append (map text parts)))))

  (define (secret) 'library)
  (define-syntax keep (lambda (form) (syntax-case form () ((_ e) (begin (keep! #'e) #'(begin))))))
  (define-syntax recall-kept (lambda (form) (kept)))
  (keep (secret))
  (display "names is loaded\n"))
