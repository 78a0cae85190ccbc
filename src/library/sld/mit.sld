;;; MIT Scheme's names, with the meanings that they have there, and those of the language of SICP.

(define-library (mit)
  (import (kont compat) (only (kont internal structures) define-structure)
          (only (kont internal prompts) call-with-escape-continuation))
  (export define-structure call-with-escape-continuation
          1+ -1+ nil true false runtime real-time random sort sort! (rename sort merge-sort)
          (rename sort! merge-sort!) list-head fold-left load-option pp identity
          (import (kont internal mit-forms)
                  (kont internal mit-conditions)
                  (kont internal mit-generics)
                  (kont internal mit-numbers)
                  (kont internal mit-lists)
                  (kont internal mit-text)
                  (kont internal mit-tables)
                  (kont internal mit-ports)
                  (kont internal mit-pathnames)
                  (kont renaming)
                  (kont internal streams))))
