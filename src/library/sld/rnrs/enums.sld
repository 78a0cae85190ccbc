;;; Enumerations: sets of symbols, each drawn from a fixed and ordered universe.

(define-library (rnrs enums)
  (import (kont internal enums))
  (export make-enumeration enum-set-universe enum-set-indexer enum-set-constructor enum-set->list
          enum-set-member? enum-set-subset? enum-set=? enum-set-union enum-set-intersection
          enum-set-difference enum-set-complement enum-set-projection define-enumeration))
