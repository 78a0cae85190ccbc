;;; R6RS as one library. As the standard says, it leaves out `(rnrs eval)`, `(rnrs mutable-pairs)`,
;;; `(rnrs mutable-strings)` and `(rnrs r5rs)`.

(define-library (rnrs)
  (export (import (rnrs base)
                  (rnrs control)
                  (rnrs lists)
                  (rnrs sorting)
                  (rnrs unicode)
                  (rnrs bytevectors)
                  (rnrs arithmetic fixnums)
                  (rnrs arithmetic flonums)
                  (rnrs arithmetic bitwise)
                  (rnrs programs))))
