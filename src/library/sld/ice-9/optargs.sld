;;; Guile's optional and named parameters.

(define-library (ice-9 optargs)
  (export (import (except (kont internal optionals) case-lambda*))))
