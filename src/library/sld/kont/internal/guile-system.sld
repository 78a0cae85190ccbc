;;; Guile's clocks, its evaluator, and what it says of itself.

(define-library (kont internal guile-system)
  (import (kont primitives) (kont syntax) (kont internal expect)
          (only (kont internal control) guard interaction-environment load primitive-load)
          (only (kont lenient) eval)
          (only (kont internal syntax) identifier-syntax) (only (srfi 1) every)
          (only (kont internal chez-symbols) set-top-level-value! top-level-bound? top-level-value))
  (export current-time gettimeofday get-internal-real-time get-internal-run-time
          internal-time-units-per-second times tms:clock tms:utime tms:stime tms:cutime tms:cstime
          sleep usleep %load-path %search-load-path load-from-path
          (rename load-from-path primitive-load-path) current-source-location
          (rename collect-garbage gc) (rename command-line program-arguments)
          eval (rename eval primitive-eval) eval-string primitive-load
          (rename interaction-environment current-module) (rename top-level-bound? defined?)
          module-ref module-defined? (rename module-defined? module-bound?) module-define!
          (rename module-define! module-set!) define-once
          version effective-version major-version minor-version micro-version
          setlocale LC_ALL LC_CTYPE EXIT_SUCCESS EXIT_FAILURE)
  (begin
    ;;; Clocks

    ;; The whole seconds since the start of 1970.
    (define (current-time) (exact (floor (current-second))))

    ;; A pair of those seconds, and the microseconds past them.
    (define (gettimeofday)
      (let ((microseconds (exact (floor (* (current-second) 1e6)))))
        (cons (quotient microseconds 1000000) (remainder microseconds 1000000))))

    ;; A thousand million: the unit is a nanosecond.
    (define internal-time-units-per-second 1000000000)

    ;; The nanoseconds since some moment of this run.
    (define (get-internal-real-time)
      (* (current-jiffy) (quotient internal-time-units-per-second (jiffies-per-second))))

    ;; The nanoseconds of processor time used so far.
    (define (get-internal-run-time)
      (exact (round (* (current-cpu-second) internal-time-units-per-second))))

    ;; A vector of the clocks. All processor time counts as the user's.
    (define (times) (vector (get-internal-real-time) (get-internal-run-time) 0 0 0))

    ;; The real time in what `times` gives.
    (define (tms:clock times) (vector-ref times 0))

    ;; The processor time in it.
    (define (tms:utime times) (vector-ref times 1))

    ;; The system's time in it.
    (define (tms:stime times) (vector-ref times 2))

    ;; The processor time of children in it.
    (define (tms:cutime times) (vector-ref times 3))

    ;; The system's time for children in it.
    (define (tms:cstime times) (vector-ref times 4))

    ;; Waits so many seconds, and returns 0.
    (define (sleep seconds) (expect-count 'sleep seconds) (%sleep (inexact seconds)) 0)

    ;; Waits so many microseconds, and returns 0.
    (define (usleep microseconds)
      (expect-count 'usleep microseconds) (%sleep (/ microseconds 1e6)) 0)

    ;;; Loading

    ;; The list of the folders in which modules are sought, beside the program's. It may be
    ;; assigned.
    (define-syntax %load-path
      (identifier-syntax (_ (%host 'search-folders)) ((set! _ folders) (set-load-path! folders))))

    (define (set-load-path! folders)
      (expect-list '%load-path folders)
      (unless (every string? folders) (%wrong-type '%load-path "a list of strings" folders))
      (%host 'search-folders folders))

    ;; The path of the first file in those folders that is called `name`, or that with `.scm`; or
    ;; `#f`.
    (define (%search-load-path name)
      (expect '%search-load-path string? "a string" name)
      (%host 'find-on-path name))

    ;; Loads the file that `%search-load-path` finds, or else the one that `load` does.
    (define (load-from-path name) (load (or (%search-load-path name) name)))

    ;; `(current-source-location)` is an association list of the `filename`, and the `line` from 0.
    (define-syntax current-source-location (syntax-rules () ((_) (location (%place)))))

    (define (location place) (and place `((filename . ,(car place)) (line . ,(- (cdr place) 1)))))

    ;;; Evaluation. An environment stands for a module.

    ;; Evaluates each form in `text`, and returns the values of the last.
    (define (eval-string text)
      (expect 'eval-string string? "a string" text)
      (let ((port (open-input-string text)))
        (let loop ((form (read port)))
          (unless (eof-object? form)
            (let* ((result (eval form)) (next (read port)))
              (if (eof-object? next) result (loop next)))))))

    ;; Whether the symbol `name` has a value in `module`.
    (define (module-defined? module name) (top-level-bound? name module))

    ;; The value of `name` in `module`, or else `default`, or an error.
    (define module-ref
      (case-lambda
        ((module name) (top-level-value name module))
        ((module name default) (if (module-defined? module name) (module-ref module name) default))))

    ;; Defines `name` in `module`.
    (define (module-define! module name value) (set-top-level-value! name value module))

    ;; `(define-once name expression)` is `define`, unless the name has a value already.
    (define-syntax define-once
      (syntax-rules ()
        ((_ name expression) (define name (if (top-level-bound? 'name) name expression)))))

    ;;; The system

    ;; The version of Guile whose meanings these libraries have.
    (define (version) (string-append (effective-version) "." (micro-version)))

    ;; Its first two numbers.
    (define (effective-version) (string-append (major-version) "." (minor-version)))

    ;; Its first number.
    (define (major-version) "3")

    ;; Its second number.
    (define (minor-version) "0")

    ;; Its third number.
    (define (micro-version) "8")

    ;; The name of the one locale, in which text is UTF-8. Asking for another changes nothing.
    (define setlocale (case-lambda ((category) "C.UTF-8") ((category name) "C.UTF-8")))

    ;; The category of everything in a locale.
    (define LC_ALL 6)

    ;; The category of characters.
    (define LC_CTYPE 0)

    ;; The status of a program that has succeeded.
    (define EXIT_SUCCESS 0)

    ;; The status of a program that has failed.
    (define EXIT_FAILURE 1)))
