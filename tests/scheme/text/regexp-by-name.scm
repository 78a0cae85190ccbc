;; A record is no set of characters just because its type has that name.
(import (scheme base) (only (srfi 115) regexp-search))
(define inner
  (let ()
    (define-record-type char-set (make members) is? (members members))
    (make (vector 97 98))))
(regexp-search inner "a")  ; expect error: other
