;;; Chez Scheme's names, with the meanings that they have there: R6RS and its extensions.

(define-library (chezscheme)
  (export (import (kont internal chez-numbers)
                  (kont internal chez-lists)
                  (kont internal chez-vectors)
                  (kont internal chez-forms)
                  (kont internal chez-control)
                  (kont internal chez-symbols)
                  (kont internal chez-random)
                  (kont internal chez-printing)
                  (kont internal chez-settings)
                  (kont internal chez-system)
                  (rnrs))))
