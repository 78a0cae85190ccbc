;;; SRFI 78: checks, each of an expression against the value that it should have.

(define-library (srfi 78)
  (import (scheme base) (scheme write) (srfi 42) (only (kont primitives) %wrong-type))
  (export check check-ec check-report check-set-mode! check-reset! check-passed?)
  (begin
    (define-record-type tally
      (make-tally mode correct failed first-failure)
      tally?
      (mode mode set-mode!)
      (correct correct set-correct!)
      (failed failed set-failed!)
      ;; A thunk that describes it, or `#f`.
      (first-failure first-failure set-first-failure!))

    (define state (make-tally 'report 0 0 #f))

    (define (say . parts) (for-each display parts))

    ;; `verdict` says how it went.
    (define (describe expression actual verdict)
      (newline)
      (write expression)
      (say " => ")
      (write actual)
      (say " ; " verdict "\n"))

    (define (note-success! expression actual cases)
      (set-correct! state (+ (correct state) 1))
      (when (eq? (mode state) 'report)
        (describe expression actual
                  (if (= cases 1)
                      "correct"
                      (string-append "correct (" (number->string cases) " cases checked)")))))

    (define (note-failure! expression actual expected)
      (define (report)
        (describe expression actual "*** failed ***")
        (say " ; expected result: ")
        (write expected)
        (newline))
      (set-failed! state (+ (failed state) 1))
      (unless (first-failure state) (set-first-failure! state report))
      (when (memq (mode state) '(report report-failed)) (report)))

    ;; `(check expression => expected)` compares the two values by `equal?`, or with `(=> same?)` in
    ;; place of `=>` by that procedure. It counts the outcome, and prints it as the mode says.
    (define-syntax check
      (syntax-rules (=>)
        ((_ expression => expected) (check expression (=> equal?) expected))
        ((_ expression (=> same?) expected) (check-cases () expression same? expected ()))))

    ;; `(check-ec qualifier … expression => expected [(variable …)])` is one `check` of all the
    ;; cases that SRFI 42's qualifiers give. It stops at a failure, and shows the variables there.
    (define-syntax check-ec
      (syntax-rules (=>)
        ((_ qualifier ... expression => expected)
         (check-cases (qualifier ...) expression equal? expected ()))
        ((_ qualifier ... expression (=> same?) expected)
         (check-cases (qualifier ...) expression same? expected ()))
        ((_ qualifier ... expression => expected variables)
         (check-cases (qualifier ...) expression equal? expected variables))
        ((_ qualifier ... expression (=> same?) expected variables)
         (check-cases (qualifier ...) expression same? expected variables))))

    (define-syntax check-cases
      (syntax-rules ()
        ((_ (qualifier ...) expression same? expected (variable ...))
         (run-cases 'expression
                    (lambda (try)
                      (do-ec qualifier ...
                             (let* ((test same?) (wanted expected))
                               (try expression test wanted
                                    (list (list 'variable variable) ...)))))))))

    (define (run-cases expression for-each-case)
      (unless (eq? (mode state) 'off)
        (call/cc
         (lambda (stop)
           (let ((cases 0) (last #f))
             (for-each-case
              (lambda (actual same? expected bindings)
                (unless (same? actual expected)
                  (stop (note-failure! (if (null? bindings)
                                           expression
                                           (list 'let bindings expression))
                                       actual expected)))
                (set! cases (+ cases 1))
                (set! last actual)))
             (note-success! expression last cases))))))

    ;; Prints how many checks were correct and how many failed, with the first failure.
    (define (check-report)
      (unless (eq? (mode state) 'off)
        (say "\n; *** checks *** : " (correct state) " correct, " (failed state) " failed.")
        (if (and (first-failure state) (not (eq? (mode state) 'summary)))
            (begin (say " First failed example:\n") ((first-failure state)))
            (newline))))

    ;; Sets what is printed: `report` for each check, `report-failed`, `summary`, or `off`, which
    ;; also skips the checks.
    (define (check-set-mode! mode)
      (unless (memq mode '(off summary report-failed report))
        (%wrong-type 'check-set-mode! "off, summary, report-failed or report" mode))
      (set-mode! state mode))

    ;; Forgets the checks so far.
    (define (check-reset!)
      (set-correct! state 0)
      (set-failed! state 0)
      (set-first-failure! state #f))

    ;; Whether no check has failed, and `count` were correct.
    (define (check-passed? count) (and (= (failed state) 0) (eqv? (correct state) count)))))
