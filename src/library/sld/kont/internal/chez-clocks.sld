;;; Chez Scheme's clocks and statistics. Its times and dates are those of SRFI 19.

(define-library (kont internal chez-clocks)
  (import (kont primitives) (kont syntax) (kont internal control) (kont internal chez-format)
          (rename (kont internal times) (time-difference signed-difference))
          (rename (kont internal dates) (date-year-day day-from-one))
          (kont internal chez-printing) (only (kont internal chez-ports) console-output-port)
          (only (kont internal date-text) date->string))
  (export cpu-time real-time time statistics display-statistics collect collections make-sstats
          sstats? sstats-cpu sstats-real sstats-bytes sstats-gc-count sstats-gc-cpu sstats-gc-real
          sstats-gc-bytes sstats-difference sstats-print current-time make-time time? time-type
          time-second time-nanosecond set-time-type! set-time-second! set-time-nanosecond!
          copy-time time=? time<? time>? time<=? time>=? time-difference
          (rename time-difference time-difference!) add-duration
          (rename add-duration add-duration!) subtract-duration
          (rename subtract-duration subtract-duration!) current-date make-date date?
          date-nanosecond date-second date-minute date-hour date-day date-month date-year
          date-zone-offset date-week-day date-year-day date->time-utc time-utc->date date-and-time
          sleep)
  (begin
    ;; The milliseconds of processor time used so far, as an exact integer.
    (define (cpu-time) (exact (floor (* 1000 (current-cpu-second)))))

    ;; The milliseconds since some moment of this run, as an exact integer.
    (define (real-time) (quotient (* 1000 (current-jiffy)) (jiffies-per-second)))

    ;; The duration from `earlier` to `later`. Its nanoseconds are never negative.
    (define (time-difference later earlier)
      (let ((count (nanoseconds-of 'time-difference time-duration (signed-difference later earlier))))
        (make-time time-duration (mod count billion) (div count billion))))

    ;; Waits for a duration, or as in Guile, for a number of seconds.
    (define (sleep duration)
      (%sleep (inexact (if (real? duration)
                           duration
                           (/ (nanoseconds-of 'sleep time-duration duration) billion)))))

    ;; The day of the year of `date`, counting from 0.
    (define (date-year-day date) (- (day-from-one date) 1))

    ;; The text of a date, by default the present one, as in `"Fri Jan  1 12:00:00 2027"`.
    (define date-and-time
      (case-lambda
        (() (date-and-time (current-date)))
        ((date) (date->string date "~a ~b ~e ~H:~M:~S ~Y"))))

    (define (heap-statistic key) (cdr (assq key (heap-statistics))))

    ;; Asks for a collection of the whole heap, whichever generations are named.
    (define (collect . generations) (collect-garbage))

    ;; The number of collections so far.
    (define (collections) (heap-statistic 'collections))

    ;; What `statistics` gives: the processor time, the real time and the bytes allocated, and then the
    ;; count, the times and the bytes of the collections. kont does not count those bytes.
    (define-record-type sstats
      (make-sstats cpu real bytes gc-count gc-cpu gc-real gc-bytes)
      sstats?
      (cpu sstats-cpu) (real sstats-real) (bytes sstats-bytes) (gc-count sstats-gc-count)
      (gc-cpu sstats-gc-cpu) (gc-real sstats-gc-real) (gc-bytes sstats-gc-bytes))

    (define (seconds->time type seconds)
      (nanoseconds->time type (exact (round (* seconds billion)))))

    ;; What the run has taken so far.
    (define (statistics)
      (let ((collecting (heap-statistic 'collection-seconds)))
        (make-sstats (seconds->time 'time-process (current-cpu-second))
                     (seconds->time 'time-monotonic (/ (current-jiffy) (jiffies-per-second)))
                     (heap-statistic 'allocated-bytes)
                     (collections)
                     (seconds->time 'time-process collecting)
                     (seconds->time 'time-monotonic collecting)
                     0)))

    ;; What was taken between two results of `statistics`.
    (define (sstats-difference later earlier)
      (define (change subtract part) (subtract (part later) (part earlier)))
      (make-sstats (change time-difference sstats-cpu) (change time-difference sstats-real)
                   (change - sstats-bytes) (change - sstats-gc-count)
                   (change time-difference sstats-gc-cpu) (change time-difference sstats-gc-real)
                   (change - sstats-gc-bytes)))

    ;; Prints statistics on `port`, by default the current output port.
    (define sstats-print
      (case-lambda
        ((taken) (sstats-print taken (current-output-port)))
        ((taken port)
         (define (seconds time) (format "~d.~9,'0ds" (time-second time) (time-nanosecond time)))
         (define count (sstats-gc-count taken))
         (define (print-time what whole collecting)
           (fprintf port "    ~a elapsed ~a time~a~%" (seconds whole) what
                    (if (zero? count) "" (format ", including ~a collecting" (seconds collecting)))))
         (fprintf port "    ~a collection~a~%" (if (zero? count) "no" count) (if (= count 1) "" "s"))
         (print-time "cpu" (sstats-cpu taken) (sstats-gc-cpu taken))
         (print-time "real" (sstats-real taken) (sstats-gc-real taken))
         (fprintf port "    ~d bytes allocated~%" (sstats-bytes taken)))))

    ;; Prints what the run has taken so far on `port`, by default the current output port.
    (define (display-statistics . port) (apply sstats-print (statistics) port))

    ;; `(time expression)` returns the values of the expression, and prints it and what it took on the
    ;; console's output port.
    (define-syntax time
      (syntax-rules () ((_ expression) (call-timed 'expression (lambda () expression)))))

    (define (call-timed expression thunk)
      (let ((before (statistics)))
        (let-values ((results (thunk)))
          (let ((taken (sstats-difference (statistics) before)))
            (parameterize ((print-length 2) (print-level 3))
              (fprintf (console-output-port) "~s~%" (list 'time expression)))
            (sstats-print taken (console-output-port))
            (apply values results)))))))
