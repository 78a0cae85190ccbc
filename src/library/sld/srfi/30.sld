;;; SRFI 30: nested `#| … |#` comments, which the reader always knows.

(define-library (srfi 30)
  (export))
