;; SRFI 19.
(import (scheme base) (scheme write) (srfi 19))
(include "support/show.scm")

(define (iso date) (date->string date "~4"))
(define (parts time) (list (time-type time) (time-second time) (time-nanosecond time)))
(define date (make-date 250000000 5 4 15 29 2 2024 -12600))

(show (date->string date))  ; expect: "Thu Feb 29 15:04:05-0330 2024"
(show (date->string date "~A ~e ~B ~y, ~r, ~f, ~j ~U ~V ~W ~w ~s~~"))
; expect: "Thursday 29 February 24, 03:04:05 PM, 5.25, 060 08 09 09 4 1709231645~"
(show (date-year-day date) (date-week-day date) (date-week-number date 0))  ; expect: 60 4 7
(show (parts (date->time-utc date)) (iso (time-utc->date (date->time-utc date) 19800)))
; expect: (time-utc 1709231645 250000000) "2024-03-01T00:04:05+0530"
(show (iso (time-utc->date (make-time time-utc 1 -1) 0)))  ; expect: "1969-12-31T23:59:59Z"
(show (iso (julian-day->date 0 0)) (date->modified-julian-day (make-date 0 0 0 6 17 11 1858 0)))
; expect: "-4713-11-24T12:00:00Z" 1/4

;; The last leap second.
(define leap (make-date 0 60 59 23 31 12 2016 0))
(show (time-second (date->time-tai leap)) (iso (time-tai->date (date->time-tai leap) 0))
      (time-second (time-utc->time-tai (date->time-utc leap))))
; expect: 1483228836 "2016-12-31T23:59:60Z" 1483228837

(define early (make-time time-utc 900000000 10))
(define late (make-time time-utc 100000000 12))
(show (parts (time-difference late early)) (parts (time-difference early late))
      (time=? (add-duration late (time-difference early late)) early) (time<? early late))
; expect: (time-duration 1 200000000) (time-duration -1 -200000000) #t #t
(show (let ((first (current-time time-monotonic))) (time<=? first (current-time time-monotonic)))
      (< 0 (time-second (time-difference (current-time) late))))
; expect: #t #t

;; A date without a zone is in the local one, whichever that is.
(define local (string->date "July 4, 2021 9:30" "~B ~d, ~Y ~H:~M"))
(show (date->string (time-utc->date (date->time-utc local)) "~5"))  ; expect: "2021-07-04T09:30:00"
(show (iso (string->date "2021-07-04T09:30:15+05:30" "~4")) (iso (string->date "19991231Z" "~Y~m~d~z")))
; expect: "2021-07-04T09:30:15+0530" "1999-12-31T00:00:00Z"

(show (string->date "2021-07/04" "~Y-~m-~d"))  ; expect: "string->date: expected #\\- at index 7 of"
(show (string->date "2021-07-041" "~1"))  ; expect: "string->date: expected no more digits at index 10 of"
(show (string->date "2023-02-29" "~1"))   ; expect: "string->date: expected a day from 0 to 28, got"
(show (make-date 0 0 0 0 1 13 2000 0))    ; expect: "make-date: expected a month from 1 to 12, got"
(show (date->string date "~q"))           ; expect: "date->string: the unknown directive ~q in"
(show (time<? early (current-time time-tai)))  ; expect: "time<?: expected a time-utc, got a"
(show (time-utc->date (make-time time-utc 0 (expt 10 20)) 0))
; expect: "time-utc->date: a date's year is from -9999 to 9999, but the days since 1970 are"
