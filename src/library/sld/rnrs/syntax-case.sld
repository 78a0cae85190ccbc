;;; Procedural macros that keep hygiene.

(define-library (rnrs syntax-case)
  (import (except (kont primitives) identifier? datum->syntax)
          (kont syntax) (kont internal syntax))
  (export syntax-case syntax quasisyntax unsyntax unsyntax-splicing with-syntax _ ...
          make-variable-transformer identifier? bound-identifier=? free-identifier=?
          syntax->datum datum->syntax generate-temporaries syntax-violation))
