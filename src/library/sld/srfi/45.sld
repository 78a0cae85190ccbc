;;; SRFI 45: promises that are forced in constant space. They are those of R7RS.

(define-library (srfi 45)
  (import (scheme base) (scheme lazy))
  (export delay force (rename delay-force lazy) eager)
  (begin
    ;; A promise that has `object` as its value, even if that is a promise.
    (define (eager object) (delay object))))
