;;; The time objects of SRFI 19: points in time and durations, to the nanosecond.

(define-library (kont internal times)
  (import (scheme base) (scheme case-lambda)
          (only (kont primitives) %clock-nanoseconds %clock-resolution %error %wrong-type))
  (export time-duration time-monotonic time-process time-tai time-thread time-utc
          make-time time? time-type time-second time-nanosecond
          set-time-type! set-time-second! set-time-nanosecond! copy-time
          current-time time-resolution
          time=? time<? time<=? time>? time>=? time-difference add-duration subtract-duration
          billion nanoseconds->time nanoseconds-of converted utc->tai tai->utc expect-integer)
  (begin
    ;; The type of a length of time.
    (define time-duration 'time-duration)
    ;; The type of a clock that never goes back. It starts as TAI.
    (define time-monotonic 'time-monotonic)
    ;; The type of the processor time that this process has used.
    (define time-process 'time-process)
    ;; The type of International Atomic Time, which counts leap seconds.
    (define time-tai 'time-tai)
    ;; The type of the processor time that this thread has used.
    (define time-thread 'time-thread)
    ;; The type of the seconds since 1970 in UTC, without leap seconds.
    (define time-utc 'time-utc)

    (define billion 1000000000)

    (define-record-type time
      (new-time type nanosecond second)
      is-time?
      (type type-of set-type!)
      (nanosecond nanosecond-of set-nanosecond!)
      (second second-of set-second!))

    (define (expect-integer who number)
      (if (exact-integer? number) number (%wrong-type who "an exact integer" number)))

    (define (expect-type who type)
      (if (memq type '(time-duration time-monotonic time-process time-tai time-thread time-utc))
          type
          (%wrong-type who "a time type" type)))

    (define (expect-time who time) (if (is-time? time) time (%wrong-type who "a time" time)))

    ;; A new time.
    (define (make-time type nanosecond second)
      (new-time (expect-type 'make-time type) (expect-integer 'make-time nanosecond)
                (expect-integer 'make-time second)))

    ;; Whether `object` is a time.
    (define (time? object) (is-time? object))

    ;; The type of `time`, such as `time-utc`.
    (define (time-type time) (type-of (expect-time 'time-type time)))

    ;; The whole seconds of `time`.
    (define (time-second time) (second-of (expect-time 'time-second time)))

    ;; The nanoseconds of `time` beyond its whole seconds.
    (define (time-nanosecond time) (nanosecond-of (expect-time 'time-nanosecond time)))

    ;; Changes the type of `time`, and converts nothing.
    (define (set-time-type! time type)
      (set-type! (expect-time 'set-time-type! time) (expect-type 'set-time-type! type)))

    ;; Changes the whole seconds of `time`.
    (define (set-time-second! time second)
      (set-second! (expect-time 'set-time-second! time) (expect-integer 'set-time-second! second)))

    ;; Changes the nanoseconds of `time`.
    (define (set-time-nanosecond! time nanosecond)
      (set-nanosecond! (expect-time 'set-time-nanosecond! time)
                       (expect-integer 'set-time-nanosecond! nanosecond)))

    ;; A new time like `time`.
    (define (copy-time time)
      (new-time (type-of (expect-time 'copy-time time)) (nanosecond-of time) (second-of time)))

    ;; Both parts of a negative duration are negative. Those of other times count up from a second.
    (define (nanoseconds->time type count)
      (let-values (((second nanosecond)
                    (if (eq? type time-duration) (truncate/ count billion) (floor/ count billion))))
        (new-time type nanosecond second)))

    ;; The whole of a time that must have this type.
    (define (nanoseconds-of who type time)
      (unless (eq? (type-of (expect-time who time)) type)
        (%error who 'wrong-type (string-append "expected a " (symbol->string type) ", got a")
                (type-of time)))
      (+ (* (second-of time) billion) (nanosecond-of time)))

    ;;; Leap seconds

    ;; The days since 1970 that have followed a leap second, the latest first. TAI was 10 seconds
    ;; ahead from the start of 1972, and each has added one.
    (define leap-days
      '(17167 16617 15522 14245 13149 10592 10043 9496 8947 8582 8217 7670 7305 6574 5660 4929 4564
        4199 3652 3287 2922 2557 2191 1826 1461 1096 912 730))

    ;; How far TAI is ahead. `passed?` takes the start of such a day in UTC, and the lead from then.
    (define (lead passed?)
      (let search ((days leap-days) (lead (+ (length leap-days) 9)))
        (cond ((null? days) 0)
              ((passed? (* (car days) 86400) lead) lead)
              (else (search (cdr days) (- lead 1))))))

    ;; These two convert nanoseconds. In UTC, a leap second is the same as the second after it.
    (define (utc->tai count)
      (let ((second (floor-quotient count billion)))
        (+ count (* billion (lead (lambda (start lead) (>= second start)))))))

    (define (tai->utc count)
      (let ((second (floor-quotient count billion)))
        (- count (* billion (lead (lambda (start lead) (>= second (+ start lead))))))))

    ;; `time`, which has the type `from`, in UTC, TAI or monotonic time.
    (define (converted who time from to)
      (let ((count (nanoseconds-of who from time)))
        (nanoseconds->time to (cond ((eq? from time-utc) (utc->tai count))
                                    ((eq? to time-utc) (tai->utc count))
                                    (else count)))))

    ;;; Clocks

    (define (clock type) (%clock-nanoseconds 'current-time type))

    (define monotonic-start (- (utc->tai (clock time-utc)) (clock time-monotonic)))

    ;; The time now, by default in UTC.
    (define current-time
      (case-lambda
        (() (current-time time-utc))
        ((type)
         (nanoseconds->time type (case type
                                   ((time-tai) (utc->tai (clock type)))
                                   ((time-monotonic) (+ monotonic-start (clock type)))
                                   (else (clock type)))))))

    ;; The nanoseconds between two ticks of the clock of a time type.
    (define time-resolution
      (case-lambda
        (() (time-resolution time-utc))
        ((type) (%clock-resolution 'time-resolution type))))

    ;;; Comparing and adding

    (define (distance who a b)
      (let ((type (type-of (expect-time who a))))
        (- (nanoseconds-of who type a) (nanoseconds-of who type b))))

    ;; Whether two times of one type are the same.
    (define (time=? a b) (zero? (distance 'time=? a b)))

    ;; Whether `a` is before `b`, or shorter.
    (define (time<? a b) (negative? (distance 'time<? a b)))

    ;; The opposite of `time>?`.
    (define (time<=? a b) (<= (distance 'time<=? a b) 0))

    ;; Whether `a` is after `b`, or longer.
    (define (time>? a b) (positive? (distance 'time>? a b)))

    ;; The opposite of `time<?`.
    (define (time>=? a b) (>= (distance 'time>=? a b) 0))

    ;; The duration from `b` to `a`.
    (define (time-difference a b) (nanoseconds->time time-duration (distance 'time-difference a b)))

    (define (shifted who time sign duration)
      (let ((type (type-of (expect-time who time))))
        (nanoseconds->time type (+ (nanoseconds-of who type time)
                                   (* sign (nanoseconds-of who time-duration duration))))))

    ;; A new time that is later by `duration`.
    (define (add-duration time duration) (shifted 'add-duration time 1 duration))

    ;; A new time that is earlier by `duration`.
    (define (subtract-duration time duration) (shifted 'subtract-duration time -1 duration))))
