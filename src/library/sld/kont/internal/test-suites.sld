;;; The forms and the runners of SRFI 64, and `compare`, of which a dialect makes its `test-equal`.
;;;
;;; Invariant: every test form expands into one call of `run-test`, with its expressions in thunks,
;;; so a skipped test evaluates nothing and an error fails only its own test.

(define-library (kont internal test-suites)
  (import (scheme base) (scheme case-lambda) (scheme eval) (scheme read) (scheme repl)
          (only (scheme process-context) exit) (srfi 48) (only (kont syntax) %place)
          (only (kont primitives) %error %wrong-type))
  (export test-begin test-end test-group test-group-with-cleanup test-exit
          test-assert test-eq test-eqv test-equal test-approximate test-error test-read-eval-string
          test-skip test-expect-fail test-apply test-with-runner
          test-match-name test-match-nth test-match-any test-match-all
          test-runner? test-runner-current test-runner-get test-runner-simple test-runner-null
          test-runner-create test-runner-factory test-runner-reset
          test-runner-pass-count test-runner-fail-count test-runner-xpass-count
          test-runner-xfail-count test-runner-skip-count
          test-runner-test-name test-runner-group-path test-runner-group-stack
          test-runner-aux-value test-runner-aux-value!
          test-runner-on-test-begin test-runner-on-test-begin!
          test-runner-on-test-end test-runner-on-test-end!
          test-runner-on-group-begin test-runner-on-group-begin!
          test-runner-on-group-end test-runner-on-group-end!
          test-runner-on-bad-count test-runner-on-bad-count!
          test-runner-on-bad-end-name test-runner-on-bad-end-name!
          test-runner-on-final test-runner-on-final!
          test-on-test-begin-simple test-on-test-end-simple test-on-group-begin-simple
          test-on-group-end-simple test-on-bad-count-simple test-on-bad-end-name-simple
          test-on-final-simple compare
          test-result-kind test-passed? test-result-ref test-result-set! test-result-remove
          test-result-clear test-result-alist)
  (begin
    ;;; Runners

    ;; A runner: the results of the latest test, a value for the user, and a callback for each
    ;; event.
    (define-record-type test-runner
      (allocate-runner)
      test-runner?
      (counts runner-counts set-runner-counts!)
      (groups runner-groups set-runner-groups!)
      (skipped runner-skipped set-runner-skipped!)
      (failing runner-failing set-runner-failing!)
      (selected runner-selected set-runner-selected!)
      (results test-result-alist set-results!)
      (aux-value test-runner-aux-value test-runner-aux-value!)
      (on-test-begin test-runner-on-test-begin test-runner-on-test-begin!)
      (on-test-end test-runner-on-test-end test-runner-on-test-end!)
      (on-group-begin test-runner-on-group-begin test-runner-on-group-begin!)
      (on-group-end test-runner-on-group-end test-runner-on-group-end!)
      (on-bad-count test-runner-on-bad-count test-runner-on-bad-count!)
      (on-bad-end-name test-runner-on-bad-end-name test-runner-on-bad-end-name!)
      (on-final test-runner-on-final test-runner-on-final!))

    ;; An open group remembers the specifiers from before it, which its end brings back.
    (define-record-type group
      (make-group name expected seen skipped failing)
      group?
      (name group-name)
      (expected group-expected)
      (seen group-seen set-group-seen!)
      (skipped group-skipped)
      (failing group-failing))

    ;; Forgets all counts, groups, specifiers and results.
    (define (test-runner-reset runner)
      (set-runner-counts! runner (map (lambda (kind) (cons kind 0)) '(pass fail xpass xfail skip)))
      (set-runner-groups! runner '())
      (set-runner-skipped! runner '())
      (set-runner-failing! runner '())
      (set-runner-selected! runner '())
      (set-results! runner '()))

    (define (make-runner test-begin test-end group-begin group-end bad-count bad-end-name final)
      (let ((runner (allocate-runner)))
        (test-runner-reset runner)
        (test-runner-aux-value! runner #f)
        (test-runner-on-test-begin! runner test-begin)
        (test-runner-on-test-end! runner test-end)
        (test-runner-on-group-begin! runner group-begin)
        (test-runner-on-group-end! runner group-end)
        (test-runner-on-bad-count! runner bad-count)
        (test-runner-on-bad-end-name! runner bad-end-name)
        (test-runner-on-final! runner final)
        runner))

    (define (ignore . arguments) #f)

    ;; A new runner that counts, and prints nothing.
    (define (test-runner-null) (make-runner ignore ignore ignore ignore ignore ignore ignore))

    ;; A new runner that prints each surprise, and the counts at the end.
    (define (test-runner-simple)
      (make-runner test-on-test-begin-simple test-on-test-end-simple test-on-group-begin-simple
                   test-on-group-end-simple test-on-bad-count-simple test-on-bad-end-name-simple
                   test-on-final-simple))

    ;; The parameter that holds the current runner, or `#f`.
    (define test-runner-current (make-parameter #f))

    ;; The parameter that holds the procedure with which `test-runner-create` makes a runner.
    (define test-runner-factory (make-parameter test-runner-simple))

    ;; A new runner from the current factory.
    (define (test-runner-create) ((test-runner-factory)))

    ;; The current runner. It is an error if there is none.
    (define (test-runner-get)
      (or (test-runner-current)
          (%error 'test-runner-get 'other "there is no runner yet; call test-begin first")))

    (define (count-of kind runner) (cdr (assq kind (runner-counts runner))))

    ;; How many tests have passed, as was expected.
    (define (test-runner-pass-count runner) (count-of 'pass runner))

    ;; How many tests have failed, though expected to pass.
    (define (test-runner-fail-count runner) (count-of 'fail runner))

    ;; How many tests have passed, though expected to fail.
    (define (test-runner-xpass-count runner) (count-of 'xpass runner))

    ;; How many tests have failed, as was expected.
    (define (test-runner-xfail-count runner) (count-of 'xfail runner))

    ;; How many tests and groups have been skipped.
    (define (test-runner-skip-count runner) (count-of 'skip runner))

    ;; The name of the current test, or an empty string.
    (define (test-runner-test-name runner) (test-result-ref runner 'test-name ""))

    ;; The names of the open groups, the innermost first.
    (define (test-runner-group-stack runner) (map group-name (runner-groups runner)))

    ;; The names of the open groups, the outermost first.
    (define (test-runner-group-path runner) (reverse (test-runner-group-stack runner)))

    ;;; Results

    ;; The property `key` of the latest test, or else `default`, or `#f`.
    (define (test-result-ref runner key . default)
      (cond ((assq key (test-result-alist runner)) => cdr)
            (else (and (pair? default) (car default)))))

    ;; Removes the property `key` of the latest test.
    (define (test-result-remove runner key)
      (set-results! runner (let loop ((entries (test-result-alist runner)))
                             (cond ((null? entries) '())
                                   ((eq? (caar entries) key) (cdr entries))
                                   (else (cons (car entries) (loop (cdr entries))))))))

    ;; Sets the property `key` of the latest test.
    (define (test-result-set! runner key value)
      (test-result-remove runner key)
      (set-results! runner (cons (cons key value) (test-result-alist runner))))

    ;; Removes all properties of the latest test.
    (define (test-result-clear runner) (set-results! runner '()))

    ;; How the latest test went: `pass`, `fail`, `xpass`, `xfail` or `skip`.
    (define (test-result-kind . runner)
      (test-result-ref (if (pair? runner) (car runner) (test-runner-get)) 'result-kind))

    ;; Whether the latest test passed, expected or not.
    (define (test-passed? . runner) (and (memq (apply test-result-kind runner) '(pass xpass)) #t))

    ;;; Specifiers

    (define (specifier object)
      (cond ((procedure? object) object)
            ((string? object) (test-match-name object))
            ((exact-integer? object) (test-match-nth 1 object))
            (else (%error 'test-skip 'wrong-type "expected a test specifier, got" object))))

    ;; Specifiers may count their calls, so each is asked, whatever the others say.
    (define (verdicts specifiers runner)
      (map (lambda (matches?) (and (matches? runner) #t)) specifiers))

    (define (any-match? specifiers runner) (and (memq #t (verdicts specifiers runner)) #t))

    ;; A specifier of the tests with this name.
    (define (test-match-name name) (lambda (runner) (equal? name (test-runner-test-name runner))))

    ;; A specifier that matches the `n`th time that it is asked, and `count` times in all.
    (define test-match-nth
      (case-lambda
        ((n) (test-match-nth n 1))
        ((n count)
         (let ((asked 0))
           (lambda (runner)
             (set! asked (+ asked 1))
             (<= n asked (+ n count -1)))))))

    ;; A specifier of the tests that any of the specifiers matches.
    (define (test-match-any . specifiers)
      (let ((specifiers (map specifier specifiers)))
        (lambda (runner) (any-match? specifiers runner))))

    ;; A specifier of the tests that all of the specifiers match.
    (define (test-match-all . specifiers)
      (let ((specifiers (map specifier specifiers)))
        (lambda (runner) (not (memq #f (verdicts specifiers runner))))))

    ;; Skips the tests that match, until the end of the group.
    (define (test-skip . specifiers)
      (let ((runner (test-runner-get)))
        (set-runner-skipped! runner
                             (cons (apply test-match-all specifiers) (runner-skipped runner)))))

    ;; Expects the tests that match to fail, until the end of the group.
    (define (test-expect-fail . specifiers)
      (let ((runner (test-runner-get)))
        (set-runner-failing! runner
                             (cons (apply test-match-all specifiers) (runner-failing runner)))))

    ;; `(test-with-runner runner body …)` evaluates the body with that runner as the current one.
    (define-syntax test-with-runner
      (syntax-rules ()
        ((_ runner body ...) (parameterize ((test-runner-current runner)) body ...))))

    ;; Calls its last argument, a thunk, and runs only the tests that one of the specifiers before
    ;; it matches. The first argument may be the runner to use.
    (define (test-apply first . rest)
      (cond ((test-runner? first) (test-with-runner first (apply test-apply rest)))
            ((test-runner-current)
             => (lambda (runner)
                  (let ((arguments (reverse (cons first rest))) (before (runner-selected runner)))
                    (dynamic-wind
                     (lambda ()
                       (set-runner-selected! runner
                                             (append (map specifier (cdr arguments)) before)))
                     (car arguments)
                     (lambda () (set-runner-selected! runner before))))))
            (else (apply test-apply (test-runner-create) first rest))))

    ;;; Groups

    (define (count-in-group! runner)
      (let ((groups (runner-groups runner)))
        (when (pair? groups) (set-group-seen! (car groups) (+ (group-seen (car groups)) 1)))))

    (define (tally! runner kind)
      (let ((entry (assq kind (runner-counts runner))))
        (set-cdr! entry (+ (cdr entry) 1))
        (count-in-group! runner)))

    ;; Opens a group, which should hold `count` tests and groups. It makes a runner if there is
    ;; none.
    (define test-begin
      (case-lambda
        ((name) (test-begin name #f))
        ((name count)
         (when (and count (not (exact-integer? count)))
           (%wrong-type 'test-begin "a count of tests" count))
         (unless (test-runner-current)
           (test-runner-current (test-runner-create))
           (set-car! implicit-runner (test-runner-current)))
         (let ((runner (test-runner-current)))
           ((test-runner-on-group-begin runner) runner name count)
           (set-runner-groups! runner
                               (cons (make-group name count 0 (runner-skipped runner)
                                                 (runner-failing runner))
                                     (runner-groups runner)))))))

    ;; The runner that `test-begin` made, which the outermost `test-end` takes away again.
    (define implicit-runner (list #f))

    ;; Closes the innermost group, which must have this `name` if one is given.
    (define (test-end . name)
      (let* ((runner (test-runner-get)) (groups (runner-groups runner)))
        (when (null? groups) (%error 'test-end 'other "no group is open"))
        (let* ((group (car groups)) (expected (group-expected group)))
          (when (and (pair? name) (not (equal? (car name) (group-name group))))
            ((test-runner-on-bad-end-name runner) runner (group-name group) (car name)))
          (when (and expected (not (= expected (group-seen group))))
            ((test-runner-on-bad-count runner) runner (group-seen group) expected))
          ((test-runner-on-group-end runner) runner)
          (set-runner-groups! runner (cdr groups))
          (set-runner-skipped! runner (group-skipped group))
          (set-runner-failing! runner (group-failing group))
          (count-in-group! runner)
          (when (null? (cdr groups))
            ((test-runner-on-final runner) runner)
            (when (eq? runner (car implicit-runner))
              (set-car! surprises (+ (car surprises) (surprises-of runner)))
              (test-runner-current #f))))))

    ;; Ends the program, with status 0 if every test so far has gone as expected, and otherwise 1.
    (define (test-exit) (exit (zero? (+ (car surprises) (surprises-of (test-runner-current))))))

    (define (surprises-of runner) (if runner (+ (count-of 'fail runner) (count-of 'xpass runner)) 0))

    ;; Those of the runners that `test-end` has taken away.
    (define surprises (list 0))

    ;; `(test-group name body …)` evaluates the body in a group, unless the group is to be skipped.
    (define-syntax test-group
      (syntax-rules () ((_ name body ...) (run-group name (lambda () body ... #f)))))

    ;; `(test-group-with-cleanup name body … cleanup)` is `test-group`, with the last form evaluated
    ;; however control leaves the others.
    (define-syntax test-group-with-cleanup
      (syntax-rules ()
        ((_ name body ... cleanup)
         (test-group name (clean-up-after (body ...) cleanup)))))

    ;; Definitions come first, so that the cleanup sees them.
    (define-syntax clean-up-after
      (syntax-rules (define)
        ((_ ((define . definition) . body) cleanup)
         (let () (define . definition) (clean-up-after body cleanup)))
        ((_ (body ...) cleanup) (dynamic-wind ignore (lambda () body ... #f) (lambda () cleanup)))))

    (define (run-group name body)
      (let ((runner (test-runner-current)))
        (when runner (set-results! runner (list (cons 'test-name name))))
        (if (and runner (any-match? (runner-skipped runner) runner))
            (tally! runner 'skip)
            (dynamic-wind (lambda () (test-begin name)) body (lambda () (test-end name))))))

    ;;; Tests

    ;; `check` takes the runner, and tells whether the test passed.
    (define (run-test place name form check)
      (let ((runner (test-runner-get)))
        (set-results! runner
                      `((source-form . ,form)
                        ,@(if place `((source-file . ,(car place)) (source-line . ,(cdr place))) '())
                        ,@(if name `((test-name . ,name)) '())))
        (let* ((selected (runner-selected runner))
               (selected? (or (null? selected) (any-match? selected runner)))
               (skip? (or (any-match? (runner-skipped runner) runner) (not selected?)))
               (failing? (any-match? (runner-failing runner) runner)))
          (test-result-set! runner 'result-kind (cond (skip? 'skip) (failing? 'xfail) (else #f)))
          ((test-runner-on-test-begin runner) runner)
          (let ((kind (cond (skip? 'skip)
                            ((guard (raised (else (note! runner 'actual-error raised) #f))
                               (check runner))
                             (if failing? 'xpass 'pass))
                            (else (if failing? 'xfail 'fail)))))
            (test-result-set! runner 'result-kind kind)
            (tally! runner kind)
            ((test-runner-on-test-end runner) runner)))))

    (define (note! runner key value)
      (test-result-set! runner key value)
      value)

    (define-syntax compare
      (syntax-rules ()
        ((_ same? expected actual) (compare same? #f expected actual))
        ((_ same? name expected actual)
         (run-test (%place) name 'actual
                   (lambda (runner)
                     (same? (note! runner 'expected-value expected)
                            (note! runner 'actual-value actual)))))))

    ;; `(test-assert [name] expression)` passes if the value is true.
    (define-syntax test-assert
      (syntax-rules ()
        ((_ expression) (test-assert #f expression))
        ((_ name expression)
         (run-test (%place) name 'expression
                   (lambda (runner) (note! runner 'actual-value expression))))))

    ;; `(test-eq [name] expected actual)` passes if the values are `eq?`.
    (define-syntax test-eq (syntax-rules () ((_ . operands) (compare eq? . operands))))

    ;; `(test-eqv [name] expected actual)` passes if the values are `eqv?`.
    (define-syntax test-eqv (syntax-rules () ((_ . operands) (compare eqv? . operands))))

    ;; `(test-equal [name] expected actual)` passes if the values are `equal?`.
    (define-syntax test-equal (syntax-rules () ((_ . operands) (compare equal? . operands))))

    ;; `(test-approximate [name] expected actual margin)` passes if they differ by at most the
    ;; margin.
    (define-syntax test-approximate
      (syntax-rules ()
        ((_ operand ... margin) (compare (lambda (a b) (<= (abs (- a b)) margin)) operand ...))))

    ;; `(test-error [[name] type] expression)` passes if the expression raises something. A type
    ;; that is a procedure must be true of it, and any other type matches everything.
    (define-syntax test-error
      (syntax-rules ()
        ((_ expression) (test-error #f #t expression))
        ((_ type expression) (test-error #f type expression))
        ((_ name type expression)
         (run-test (%place) name 'expression
                   (lambda (runner) (raises? runner type (lambda () expression)))))))

    (define (raises? runner type thunk)
      (note! runner 'expected-error type)
      (guard (raised (else (note! runner 'actual-error raised)
                           (or (not (procedure? type)) (type raised))))
        (note! runner 'actual-value (thunk))
        #f))

    ;; The value of the one expression in `string`.
    (define (test-read-eval-string string)
      (let* ((port (open-input-string string)) (form (read port)))
        (unless (eof-object? (read-char port))
          (%error 'test-read-eval-string 'read "text follows the expression in" string))
        (eval form (interaction-environment))))

    ;;; The simple runner

    ;; Does nothing.
    (define (test-on-test-begin-simple runner) #f)

    ;; Prints a test that went otherwise than expected, with its file and line.
    (define (test-on-test-end-simple runner)
      (let ((kind (test-result-kind runner)))
        (when (memq kind '(fail xpass))
          (when (test-result-ref runner 'source-line)
            (format #t "~a:~a: " (test-result-ref runner 'source-file)
                    (test-result-ref runner 'source-line)))
          (format #t "~a ~a~%" (if (eq? kind 'fail) "FAIL" "XPASS")
                  (test-result-ref runner 'test-name (test-result-ref runner 'source-form)))
          (for-each (lambda (key)
                      (let ((entry (assq key (test-result-alist runner))))
                        (when entry (format #t "  ~a: ~s~%" key (cdr entry)))))
                    '(expected-value actual-value actual-error)))))

    ;; Announces the outermost group.
    (define (test-on-group-begin-simple runner name count)
      (when (null? (runner-groups runner)) (format #t "%%%% Starting test ~a~%" name)))

    ;; Does nothing.
    (define (test-on-group-end-simple runner) #f)

    ;; Prints both counts.
    (define (test-on-bad-count-simple runner count expected)
      (format #t "*** The group ~a has ~d tests, and should have ~d~%"
              (car (test-runner-group-stack runner)) count expected))

    ;; Raises an error.
    (define (test-on-bad-end-name-simple runner begin-name end-name)
      (%error 'test-end 'other "the name differs from that of test-begin:" end-name begin-name))

    ;; Prints each count that is not zero.
    (define (test-on-final-simple runner)
      (for-each (lambda (kind label)
                  (unless (zero? (count-of kind runner))
                    (format #t "# of ~21a~d~%" label (count-of kind runner))))
                '(pass xfail xpass fail skip)
                '("expected passes" "expected failures" "unexpected successes" "unexpected failures"
                  "skipped tests")))))
