;;; SRFI 19: times, durations and dates. A procedure whose name ends in `!` is the same as the one
;;; without it. A year is from -9999 to 9999. An optional `offset` is in seconds east of Greenwich,
;;; and by default that of the local zone at the moment in question.

(define-library (srfi 19)
  (import (kont internal times) (kont internal dates))
  (export (import (except (kont internal times)
                          billion nanoseconds->time nanoseconds-of converted utc->tai tai->utc
                          expect-integer)
                  (except (kont internal dates) checked-date day-number)
                  (kont internal date-text))
          (rename time-difference time-difference!) (rename add-duration add-duration!)
          (rename subtract-duration subtract-duration!)
          (rename time-utc->time-tai time-utc->time-tai!)
          (rename time-utc->time-monotonic time-utc->time-monotonic!)
          (rename time-tai->time-utc time-tai->time-utc!)
          (rename time-tai->time-monotonic time-tai->time-monotonic!)
          (rename time-monotonic->time-utc time-monotonic->time-utc!)
          (rename time-monotonic->time-tai time-monotonic->time-tai!)))
