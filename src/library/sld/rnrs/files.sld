;;; Testing for files and deleting them, with the conditions that input and output raise.

(define-library (rnrs files)
  (import (only (kont primitives) file-exists? delete-file))
  (export file-exists? delete-file
          (import (except (kont internal io-conditions) io-conditions-of
                          &i/o-decoding make-i/o-decoding-error i/o-decoding-error? &i/o-encoding
                          make-i/o-encoding-error i/o-encoding-error? i/o-encoding-error-char))))
