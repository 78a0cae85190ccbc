;;; SRFI 62: `#;` comments, which the reader always knows.

(define-library (srfi 62)
  (export))
