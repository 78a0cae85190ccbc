;; Two bundled names for one procedure are different literals, and a renamed import is the same one.
(library (quantifiers)
  (export which (rename (exists some)))
  (import (chezscheme))
  (define-syntax which
    (syntax-rules (exists ormap) ((_ exists) 'exists) ((_ ormap) 'ormap) ((_ x) 'other))))
(import (chezscheme) (quantifiers) (prefix (only (chezscheme) exists ormap) chez:))
(define (show . items) (write items) (newline))
(show (which exists) (which ormap) (which any))           ; expect: (exists ormap other)
(show (which some) (which chez:exists) (which chez:ormap))  ; expect: (exists exists ormap)
(alias another exists)
(show (which another))                                    ; expect: (exists)

(define-syntax mode (syntax-rules (compile interpret) ((_ compile) 'c) ((_ interpret) 'i)))
(show (mode compile) (mode interpret) (free-identifier=? #'add1 #'1+))  ; expect: (c i #f)
