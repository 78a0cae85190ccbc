;;; Writing and reading the dates of SRFI 19, with English names.

(define-library (kont internal date-text)
  (import (scheme base) (scheme case-lambda) (scheme char)
          (kont internal times) (kont internal dates)
          (only (kont primitives) %date->day %day->string %error format)
          (only (srfi 13) string-prefix-ci? string-trim-right)
          (only (kont internal text) expect-string))
  (export date->string string->date)
  (begin
    ;; The template that a directive abbreviates, or `#f`.
    (define (expansion letter)
      (case letter
        ((#\c) "~a ~b ~d ~H:~M:~S~z ~Y")
        ((#\D #\x) "~m/~d/~y")
        ((#\r) "~I:~M:~S ~p")
        ((#\T #\X #\3) "~H:~M:~S")
        ((#\1) "~Y-~m-~d")
        ((#\2) "~3~z")
        ((#\4) "~5~z")
        ((#\5) "~1T~3")
        (else #f)))

    ;; Calls `literal` on each plain character of `template`, and `directive` on each other letter.
    (define (walk who template literal directive)
      (let loop ((at 0))
        (cond ((= at (string-length template)))
              ((not (char=? (string-ref template at) #\~))
               (literal (string-ref template at))
               (loop (+ at 1)))
              ((= (+ at 1) (string-length template))
               (%error who 'other "an unfinished directive in" template))
              (else
               (let ((letter (string-ref template (+ at 1))))
                 (case letter
                   ((#\~) (literal #\~))
                   ((#\n) (literal #\newline))
                   ((#\t) (literal #\tab))
                   (else (cond ((expansion letter) => (lambda (it) (walk who it literal directive)))
                               ((directive letter))
                               (else (%error who 'other
                                             (format "the unknown directive ~~~a in" letter)
                                             template))))))
               (loop (+ at 2))))))

    ;;; Writing

    (define (two-digits number) (format "~2,'0d" number))

    (define (offset->string offset)
      (let-values (((hours minutes) (floor/ (quotient (abs offset) 60) 60)))
        (if (zero? offset) "Z" (format "~:[+~;-~]~2,'0d~2,'0d" (negative? offset) hours minutes))))

    ;; `#f` if the letter is no directive.
    (define (field->string date letter)
      (define (by-calendar letter)
        (%day->string (day-number 'date->string date) (string #\% letter)))
      (define (hour-of-twelve) (+ (modulo (- (date-hour date) 1) 12) 1))
      (define (nanoseconds) (format "~9,'0d" (date-nanosecond date)))
      (case letter
        ((#\a #\A #\b #\B #\h #\j #\U #\V #\w #\W) (by-calendar letter))
        ((#\d) (two-digits (date-day date)))
        ((#\e) (format "~2d" (date-day date)))
        ((#\f) (format "~d.~1,,,'0a" (date-second date) (string-trim-right (nanoseconds) #\0)))
        ((#\H) (two-digits (date-hour date)))
        ((#\I) (two-digits (hour-of-twelve)))
        ((#\k) (format "~2d" (date-hour date)))
        ((#\l) (format "~2d" (hour-of-twelve)))
        ((#\m) (two-digits (date-month date)))
        ((#\M) (two-digits (date-minute date)))
        ((#\N) (nanoseconds))
        ((#\p) (if (< (date-hour date) 12) "AM" "PM"))
        ((#\s) (number->string (time-second (date->time-utc date))))
        ((#\S) (two-digits (date-second date)))
        ((#\y) (two-digits (modulo (date-year date) 100)))
        ((#\Y) (format "~:[~;-~]~4,'0d" (negative? (date-year date)) (abs (date-year date))))
        ((#\z #\Z) (offset->string (date-zone-offset date)))
        (else #f)))

    ;; `template`, by default `"~c"`, with its directives filled in. `"~4"` is the form of ISO 8601.
    (define date->string
      (case-lambda
        ((date) (date->string date "~c"))
        ((date template)
         (day-number 'date->string date)
         (expect-string 'date->string template)
         (let ((port (open-output-string)))
           (walk 'date->string template
                 (lambda (char) (write-char char port))
                 (lambda (letter)
                   (let ((text (field->string date letter)))
                     (and text (begin (write-string text port) #t)))))
           (get-output-string port)))))

    ;;; Reading

    ;; The date that `text` gives in the form of `template`. Its year, month and day are needed. The
    ;; time is midnight and the zone is the local one, unless the text has them. Text may follow it.
    (define (string->date text template)
      (define at 0)
      (define-values (nanosecond second minute hour day month year offset afternoon)
        (values 0 0 0 0 #f #f #f #f #f))

      (define (fail expected)
        (%error 'string->date 'read (format "expected ~a at index ~d of" expected at) text))

      (define (sees? test?) (and (< at (string-length text)) (test? (string-ref text at))))
      (define (takes? char) (and (sees? (lambda (next) (char=? next char))) (advance! 1)))
      (define (advance! count) (set! at (+ at count)) #t)
      (define (skip-to! test?)
        (do () ((or (= at (string-length text)) (sees? test?))) (advance! 1)))

      (define (digits most)
        (unless (sees? char-numeric?) (fail "a digit"))
        (do ((number 0 (+ (* number 10) (digit-value (string-ref text (- at 1)))))
             (most most (- most 1)))
            ((not (and (positive? most) (sees? char-numeric?) (advance! 1))) number)))

      (define (next-number most) (skip-to! char-numeric?) (digits most))
      (define (blank-padded) (if (takes? #\space) (digits 1) (digits 2)))

      (define (fraction)
        (let* ((start at) (number (digits 9)) (scale (expt 10 (- 9 (- at start)))))
          (skip-to! (lambda (char) (not (char-numeric? char))))
          (* number scale)))

      ;; The number, from 1, of the name that comes next. `name` gives the one with a number.
      (define (named what count name)
        (skip-to! char-alphabetic?)
        (let try ((number 1))
          (when (> number count) (fail what))
          (let ((word (name number)))
            (if (string-prefix-ci? word text 0 (string-length word) at)
                (begin (advance! (string-length word)) number)
                (try (+ number 1))))))

      (define (zone)
        (let ((sign (cond ((or (takes? #\Z) (takes? #\z)) 0)
                          ((takes? #\+) 1)
                          ((takes? #\-) -1)
                          (else (fail "Z or an offset")))))
          (if (zero? sign)
              0
              (let* ((hours (digits 2))
                     (minutes (if (or (takes? #\:) (sees? char-numeric?)) (digits 2) 0)))
                (* sign 60 (+ (* hours 60) minutes))))))

      (define (nearest-year last-digits)
        (let ((earliest (- (date-year (current-date 0)) 49)))
          (+ earliest (modulo (- last-digits earliest) 100))))

      (define (read-field letter)
        (define (name-of day) (%day->string day (string #\% letter)))
        (case letter
          ((#\a #\A) (named "a day of the week" 7 name-of))
          ((#\b #\B #\h)
           (set! month (named "a month" 12 (lambda (month) (name-of (%date->day 1970 month 1))))))
          ((#\d) (set! day (next-number 2)))
          ((#\e) (set! day (blank-padded)))
          ((#\f) (set! second (next-number 2)) (when (takes? #\.) (set! nanosecond (fraction))))
          ((#\H #\I) (set! hour (next-number 2)))
          ((#\k #\l) (set! hour (blank-padded)))
          ((#\m) (set! month (next-number 2)))
          ((#\M) (set! minute (next-number 2)))
          ((#\N) (set! nanosecond (fraction)))
          ((#\p)
           (set! afternoon (- (named "AM or PM" 2 (lambda (half) (if (= half 1) "AM" "PM"))) 1)))
          ((#\S) (set! second (next-number 2)))
          ((#\y) (set! year (nearest-year (digits 2))))
          ((#\Y) (set! year (if (and (zero? at) (takes? #\-)) (- (digits 4)) (next-number 4))))
          ((#\z) (set! offset (zone)))
          (else #f)))

      (expect-string 'string->date text)
      (expect-string 'string->date template)
      (walk 'string->date template (lambda (char) (or (takes? char) (fail (format "~s" char))))
            read-field)
      (when (and (sees? char-numeric?) (positive? at) (char-numeric? (string-ref text (- at 1))))
        (fail "no more digits"))
      (unless (and year month day)
        (%error 'string->date 'other "expected a year, a month and a day in" template))
      (when (zero? day) (%error 'string->date 'out-of-range "a month has no day 0:" text))
      (checked-date 'string->date nanosecond second minute
                    (if afternoon (+ (modulo hour 12) (* afternoon 12)) hour)
                    day month year offset))))
