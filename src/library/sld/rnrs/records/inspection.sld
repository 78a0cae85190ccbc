;;; Questions about any record and its type.

(define-library (rnrs records inspection)
  (import (kont primitives))
  (export record? record-rtd record-type-name record-type-parent record-type-uid
          record-type-generative? record-type-sealed? record-type-opaque? record-type-field-names
          record-field-mutable?))
