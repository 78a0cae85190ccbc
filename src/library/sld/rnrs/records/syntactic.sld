;;; The syntax of R6RS's records. Its `define-record-type` is that of R7RS, and takes either shape.

(define-library (rnrs records syntactic)
  (import (kont syntax))
  (export define-record-type record-type-descriptor record-constructor-descriptor
          fields mutable immutable parent parent-rtd protocol sealed opaque nongenerative))
