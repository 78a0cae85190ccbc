;;; The dates of SRFI 19, and the conversions between dates, times and Julian days. All go by way of
;;; the nanoseconds since 1970 in UTC. An optional `offset` is in seconds east of Greenwich, and by
;;; default that of the local zone at the moment in question.

(define-library (kont internal dates)
  (import (scheme base) (kont internal times)
          (only (kont primitives) %date->day %day->date %error %local-offset %wrong-type))
  (export make-date date? date-nanosecond date-second date-minute date-hour date-day date-month
          date-year date-zone-offset date-year-day date-week-day date-week-number
          current-date current-julian-day current-modified-julian-day
          date->time-utc date->time-tai date->time-monotonic
          date->julian-day date->modified-julian-day
          time-utc->date time-tai->date time-monotonic->date
          time-utc->julian-day time-tai->julian-day time-monotonic->julian-day
          time-utc->modified-julian-day time-tai->modified-julian-day
          time-monotonic->modified-julian-day
          julian-day->date julian-day->time-utc julian-day->time-tai julian-day->time-monotonic
          modified-julian-day->date modified-julian-day->time-utc modified-julian-day->time-tai
          modified-julian-day->time-monotonic
          time-utc->time-tai time-utc->time-monotonic time-tai->time-utc time-tai->time-monotonic
          time-monotonic->time-utc time-monotonic->time-tai
          checked-date day-number)
  (begin
    (define-record-type date
      (new-date nanosecond second minute hour day month year offset)
      is-date?
      (nanosecond nanosecond-of)
      (second second-of)
      (minute minute-of)
      (hour hour-of)
      (day day-of)
      (month month-of)
      (year year-of)
      (offset offset-of))

    (define (expect-date who date) (if (is-date? date) date (%wrong-type who "a date" date)))

    (define (within who what low high number)
      (unless (<= low (expect-integer who number) high)
        (%error who 'out-of-range
                (string-append "expected " what " from " (number->string low) " to "
                               (number->string high) ", got")
                number))
      number)

    (define (expect-offset who offset) (within who "an offset" -86400 86400 offset))

    ;; An offset of `#f` stands for that of the local zone.
    (define (checked-date who nanosecond second minute hour day month year offset)
      (within who "a nanosecond" 0 (- billion 1) nanosecond)
      (within who "a second" 0 60 second)
      (within who "a minute" 0 59 minute)
      (within who "an hour" 0 23 hour)
      (within who "a month" 1 12 month)
      (within who "a year" -9999 9999 year)
      (within who "a day" 0 (do ((last 31 (- last 1))) ((%date->day year month last) last)) day)
      (let ((at (lambda (offset) (new-date nanosecond second minute hour day month year offset))))
        (at (if offset
                (expect-offset who offset)
                (%local-offset (floor-quotient (date->utc who (at 0)) billion) #t)))))

    ;; A new date. A `second` of 60 is a leap second, and day 0 is the day before the first.
    (define (make-date nanosecond second minute hour day month year offset)
      (checked-date 'make-date nanosecond second minute hour day month year
                    (expect-integer 'make-date offset)))

    ;; Whether `object` is a date.
    (define (date? object) (is-date? object))

    ;; The nanosecond of `date`.
    (define (date-nanosecond date) (nanosecond-of (expect-date 'date-nanosecond date)))

    ;; The second of `date`, from 0 to 60.
    (define (date-second date) (second-of (expect-date 'date-second date)))

    ;; The minute of `date`.
    (define (date-minute date) (minute-of (expect-date 'date-minute date)))

    ;; The hour of `date`, from 0 to 23.
    (define (date-hour date) (hour-of (expect-date 'date-hour date)))

    ;; The day of the month of `date`.
    (define (date-day date) (day-of (expect-date 'date-day date)))

    ;; The month of `date`, from 1 to 12.
    (define (date-month date) (month-of (expect-date 'date-month date)))

    ;; The year of `date`. The year before 1 is 0.
    (define (date-year date) (year-of (expect-date 'date-year date)))

    ;; The seconds by which the zone of `date` is east of Greenwich.
    (define (date-zone-offset date) (offset-of (expect-date 'date-zone-offset date)))

    ;; The days since 1970, by the date's own clock.
    (define (day-number who date)
      (+ (%date->day (year-of (expect-date who date)) (month-of date) 1) (day-of date) -1))

    ;; The day of the year, from 1.
    (define (date-year-day date)
      (- (day-number 'date-year-day date) (%date->day (year-of date) 1 1) -1))

    ;; The day of the week, from 0 for Sunday.
    (define (date-week-day date) (modulo (+ (day-number 'date-week-day date) 4) 7))

    ;; How many whole weeks of the year have passed, where a week starts on `first-day`.
    (define (date-week-number date first-day)
      (expect-date 'date-week-number date)
      (within 'date-week-number "a day of the week" 0 6 first-day)
      (max 0 (quotient (- (date-year-day date) 1 (modulo (- (date-week-day date) first-day) 7)) 7)))

    ;;; To and from nanoseconds in UTC

    (define (date->utc who date)
      (let* ((hours (+ (* (day-number who date) 24) (hour-of date)))
             (seconds (+ (* (+ (* hours 60) (minute-of date)) 60) (second-of date))))
        (+ (* (- seconds (offset-of date)) billion) (nanosecond-of date))))

    ;; With `leap` 1, it gives the leap second after the moment.
    (define (utc->date who count leap offset)
      (when (and (pair? offset) (pair? (cdr offset)))
        (%error who 'arity "too many arguments:" (cadr offset)))
      (let*-values (((seconds nanosecond) (floor/ count billion))
                    ((offset) (if (pair? offset)
                                  (expect-offset who (car offset))
                                  (%local-offset seconds #f)))
                    ((minutes second) (floor/ (+ seconds offset) 60))
                    ((hours minute) (floor/ minutes 60))
                    ((days hour) (floor/ hours 24))
                    ((year month day) (%day->date who days)))
        (new-date nanosecond (+ second leap) minute hour day month year offset)))

    (define (time->utc who type time)
      (let ((count (nanoseconds-of who type time)))
        (if (eq? type time-utc) count (tai->utc count))))

    (define (utc->time type count)
      (nanoseconds->time type (if (eq? type time-utc) count (utc->tai count))))

    ;; These are the Julian day and the modified Julian day at the start of 1970.
    (define julian 4881175/2)
    (define modified 40587)

    (define (utc->days origin count) (+ origin (/ count (* 86400 billion))))

    (define (days->utc who origin days)
      (unless (rational? days) (%wrong-type who "a finite real number" days))
      (round (* (- (exact days) origin) 86400 billion)))

    ;;; Conversions

    (define (now) (time->utc 'current-date time-utc (current-time)))

    ;; The date now.
    (define (current-date . offset) (utc->date 'current-date (now) 0 offset))

    ;; The Julian day now.
    (define (current-julian-day) (utc->days julian (now)))

    ;; The modified Julian day now.
    (define (current-modified-julian-day) (utc->days modified (now)))

    (define (date->atomic who type date)
      (let ((leap (if (= (second-of (expect-date who date)) 60) billion 0)))
        (nanoseconds->time type (+ (utc->tai (- (date->utc who date) leap)) leap))))

    (define (atomic->date who type time offset)
      (let* ((count (nanoseconds-of who type time))
             (utc (tai->utc count))
             (leap (if (= (- (utc->tai utc) count) billion) 1 0)))
        (utc->date who (- utc (* leap billion)) leap offset)))

    (define (days->date who origin days offset)
      (utc->date who (days->utc who origin days) 0 offset))

    ;; From a date to a time in UTC.
    (define (date->time-utc date) (utc->time time-utc (date->utc 'date->time-utc date)))

    ;; From a date to a time in TAI.
    (define (date->time-tai date) (date->atomic 'date->time-tai time-tai date))

    ;; From a date to a monotonic time.
    (define (date->time-monotonic date) (date->atomic 'date->time-monotonic time-monotonic date))

    ;; From a date to an exact Julian day.
    (define (date->julian-day date) (utc->days julian (date->utc 'date->julian-day date)))

    ;; From a date to an exact modified Julian day.
    (define (date->modified-julian-day date)
      (utc->days modified (date->utc 'date->modified-julian-day date)))

    ;; From a time in UTC to a date.
    (define (time-utc->date time . offset)
      (utc->date 'time-utc->date (time->utc 'time-utc->date time-utc time) 0 offset))

    ;; From a time in TAI to a date.
    (define (time-tai->date time . offset) (atomic->date 'time-tai->date time-tai time offset))

    ;; From a monotonic time to a date.
    (define (time-monotonic->date time . offset)
      (atomic->date 'time-monotonic->date time-monotonic time offset))

    ;; From a time in UTC to an exact Julian day.
    (define (time-utc->julian-day time)
      (utc->days julian (time->utc 'time-utc->julian-day time-utc time)))

    ;; From a time in UTC to an exact modified Julian day.
    (define (time-utc->modified-julian-day time)
      (utc->days modified (time->utc 'time-utc->modified-julian-day time-utc time)))

    ;; From a time in UTC to a time in TAI.
    (define (time-utc->time-tai time) (converted 'time-utc->time-tai time time-utc time-tai))

    ;; From a time in UTC to a monotonic time.
    (define (time-utc->time-monotonic time)
      (converted 'time-utc->time-monotonic time time-utc time-monotonic))

    ;; From a time in TAI to an exact Julian day.
    (define (time-tai->julian-day time)
      (utc->days julian (time->utc 'time-tai->julian-day time-tai time)))

    ;; From a time in TAI to an exact modified Julian day.
    (define (time-tai->modified-julian-day time)
      (utc->days modified (time->utc 'time-tai->modified-julian-day time-tai time)))

    ;; From a time in TAI to a time in UTC.
    (define (time-tai->time-utc time) (converted 'time-tai->time-utc time time-tai time-utc))

    ;; From a time in TAI to a monotonic time.
    (define (time-tai->time-monotonic time)
      (converted 'time-tai->time-monotonic time time-tai time-monotonic))

    ;; From a monotonic time to an exact Julian day.
    (define (time-monotonic->julian-day time)
      (utc->days julian (time->utc 'time-monotonic->julian-day time-monotonic time)))

    ;; From a monotonic time to an exact modified Julian day.
    (define (time-monotonic->modified-julian-day time)
      (utc->days modified (time->utc 'time-monotonic->modified-julian-day time-monotonic time)))

    ;; From a monotonic time to a time in UTC.
    (define (time-monotonic->time-utc time)
      (converted 'time-monotonic->time-utc time time-monotonic time-utc))

    ;; From a monotonic time to a time in TAI.
    (define (time-monotonic->time-tai time)
      (converted 'time-monotonic->time-tai time time-monotonic time-tai))

    ;; From a Julian day to a date.
    (define (julian-day->date days . offset) (days->date 'julian-day->date julian days offset))

    ;; From a Julian day to a time in UTC.
    (define (julian-day->time-utc days)
      (utc->time time-utc (days->utc 'julian-day->time-utc julian days)))

    ;; From a Julian day to a time in TAI.
    (define (julian-day->time-tai days)
      (utc->time time-tai (days->utc 'julian-day->time-tai julian days)))

    ;; From a Julian day to a monotonic time.
    (define (julian-day->time-monotonic days)
      (utc->time time-monotonic (days->utc 'julian-day->time-monotonic julian days)))

    ;; From a modified Julian day to a date.
    (define (modified-julian-day->date days . offset)
      (days->date 'modified-julian-day->date modified days offset))

    ;; From a modified Julian day to a time in UTC.
    (define (modified-julian-day->time-utc days)
      (utc->time time-utc (days->utc 'modified-julian-day->time-utc modified days)))

    ;; From a modified Julian day to a time in TAI.
    (define (modified-julian-day->time-tai days)
      (utc->time time-tai (days->utc 'modified-julian-day->time-tai modified days)))

    ;; From a modified Julian day to a monotonic time.
    (define (modified-julian-day->time-monotonic days)
      (utc->time time-monotonic (days->utc 'modified-julian-day->time-monotonic modified days)))))
