;; `fluid-let` restores a variable that it names twice.
(import (chezscheme))
(define x 1)
(display (fluid-let ((x 2) (x 3)) x))
(display x)
(newline)  ; expect: 31
