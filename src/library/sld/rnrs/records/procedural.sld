;;; Record types that a program makes as it runs. They mix freely with those of `define-record-type`.

(define-library (rnrs records procedural)
  (import (kont primitives) (kont internal records))
  (export make-record-type-descriptor record-type-descriptor? make-record-constructor-descriptor
          record-constructor record-predicate record-accessor record-mutator))
