;; A decimal reads as the flonum nearest to its exact value, whether or not it is short enough for the
;; reader's short cut.
(import (scheme base) (scheme write))

(define (is-nearest? text)
  (eqv? (string->number text) (inexact (string->number (string-append "#e" text)))))

(write (map is-nearest? '("0.1" "-513.871" ".000000000000003" "999999999999999." "9007199254740993."
                          "0.9007199254740993" "1.7e-3" "4.35")))
(newline)  ; expect: (#t #t #t #t #t #t #t #t)
(write (map string->number '("-0.0" "-.5" "5." "." "-." "1.2.3" "--1.5" "1.5-" "1e" "1-2" "1.5e-")))
(newline)  ; expect: (-0.0 -0.5 5.0 #f #f #f #f #f #f #f #f)
(write (string->number "1.1" 2))  ; expect: #f
