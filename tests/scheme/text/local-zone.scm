;; The local zone follows the variable TZ that the program sets, with its summer time.
(import (scheme base) (scheme write) (srfi 19) (only (srfi 170) set-environment-variable!))
(include "support/show.scm")

(set-environment-variable! "TZ" "CET-1CEST,M3.5.0,M10.5.0/3")
(show (date->string (time-utc->date (make-time time-utc 0 0)) "~4"))
; expect: "1970-01-01T01:00:00+0100"
(show (date-zone-offset (string->date "2024-07-01" "~1")))  ; expect: 7200

;; As in the C library, a colon may come first, and an empty name is UTC.
(set-environment-variable! "TZ" ":EST5")
(show (date-zone-offset (string->date "2024-07-01" "~1")))  ; expect: -18000
(set-environment-variable! "TZ" "")
(show (date-zone-offset (string->date "2024-07-01" "~1")))  ; expect: 0
