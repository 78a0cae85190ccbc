;;; Guile's broken-down times, which are vectors of the fields of C's `struct tm`.

(define-library (kont internal guile-calendar)
  (import (scheme base) (kont internal expect) (only (kont primitives) %error) (srfi 19))
  (export localtime gmtime strftime tm:sec tm:min tm:hour tm:mday tm:mon tm:year tm:wday tm:yday
          tm:gmtoff)
  (begin
    (define (broken-down who seconds . offset)
      (expect who exact-integer? "an exact integer" seconds)
      (let ((date (apply time-utc->date (make-time time-utc 0 seconds) offset)))
        (vector (date-second date) (date-minute date) (date-hour date) (date-day date)
                (- (date-month date) 1) (- (date-year date) 1900) (date-week-day date)
                (- (date-year-day date) 1) (if (pair? offset) 0 -1) (- (date-zone-offset date))
                (and (pair? offset) "GMT"))))

    ;; The local time at so many seconds after the start of 1970. It does not name the zone.
    (define (localtime seconds) (broken-down 'localtime seconds))

    ;; The same in UTC.
    (define (gmtime seconds) (broken-down 'gmtime seconds 0))

    ;; The second of the minute.
    (define (tm:sec time) (vector-ref time 0))
    ;; The minute of the hour.
    (define (tm:min time) (vector-ref time 1))
    ;; The hour of the day.
    (define (tm:hour time) (vector-ref time 2))
    ;; The day of the month, from 1.
    (define (tm:mday time) (vector-ref time 3))
    ;; The month, from 0.
    (define (tm:mon time) (vector-ref time 4))
    ;; The years since 1900.
    (define (tm:year time) (vector-ref time 5))
    ;; The day of the week, from 0 for Sunday.
    (define (tm:wday time) (vector-ref time 6))
    ;; The day of the year, from 0.
    (define (tm:yday time) (vector-ref time 7))
    ;; The zone's seconds west of Greenwich.
    (define (tm:gmtoff time) (vector-ref time 9))

    ;; What SRFI 19 writes for the character after a `%`.
    (define (directive char)
      (case char
        ((#\a #\A #\b #\B #\d #\D #\e #\h #\H #\I #\j #\k #\l #\m #\M #\n #\p #\r #\s #\S #\t #\T
          #\w #\y #\Y)
         (string #\~ char))
        ((#\c) "~a ~b ~e ~T ~Y")
        ((#\F) "~Y-~m-~d")
        ((#\R) "~H:~M")
        ((#\%) "%")
        (else (%error 'strftime 'out-of-range "kont lacks the directive" (string #\% char)))))

    ;; `template`, with each `%` directive replaced by a part of the broken-down `time`.
    (define (strftime template time)
      (expect 'strftime string? "a string" template)
      (expect 'strftime vector? "a broken-down time" time)
      (let ((date (make-date 0 (tm:sec time) (tm:min time) (tm:hour time) (tm:mday time)
                             (+ (tm:mon time) 1) (+ (tm:year time) 1900) (- (tm:gmtoff time))))
            (port (open-output-string)))
        (let loop ((rest (string->list template)))
          (cond ((null? rest) (get-output-string port))
                ((and (eqv? (car rest) #\%) (pair? (cdr rest)))
                 (write-string (date->string date (directive (cadr rest))) port)
                 (loop (cddr rest)))
                (else (write-char (car rest) port) (loop (cdr rest)))))))))
