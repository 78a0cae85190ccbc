;; SRFI 64: the simple runner, and one with callbacks of its own.
(import (scheme base) (scheme write) (srfi 64))

(test-begin "outer")  ; expect: %%%% Starting test outer
(test-assert (pair? '(1)))
(test-eq 'a 'a)
(test-eqv "named" 1.5 1.5)
(test-approximate 1 1.05 0.1)
(test-error (car '()))
(test-error "typed" string? (raise "text"))
(test-equal 7 (test-read-eval-string "(+ 3 4)"))
(test-equal "wrong" '(1) (list 2))
; expect: srfi-64.scm:12: FAIL wrong
; expect:   expected-value: (1)
; expect:   actual-value: (2)
(test-assert (raise 'oops))
; expect: srfi-64.scm:16: FAIL (raise (quote oops))
; expect:   actual-error: oops
(test-group "inner"
  (test-skip "slow")
  (test-expect-fail 2)
  (test-assert "slow" (display "never"))
  (test-assert #f))
(test-group-with-cleanup "tidy"
  (define word "cleaned\n")
  (test-assert "slow" #t)
  (display word))     ; expect: cleaned
(test-end "outer")
; expect: # of expected passes      8
; expect: # of expected failures    1
; expect: # of unexpected failures  2
; expect: # of skipped tests        1

(define runner (test-runner-null))
(test-runner-on-test-end! runner
  (lambda (runner)
    (write (list (test-runner-group-path runner) (test-runner-test-name runner)
                 (test-result-kind runner) (test-passed? runner)))
    (newline)))
(test-runner-on-bad-count! runner (lambda (runner seen expected) (write (list seen expected)) (newline)))
(test-apply runner (test-match-any "b" (test-match-all (test-match-name "c") (test-match-nth 1)))
  (lambda ()
    (test-begin "group" 4)
    (test-assert "a" #t)  ; expect: (("group") "a" skip #f)
    (test-assert "b" #t)  ; expect: (("group") "b" pass #t)
    (test-assert "c" #t)  ; expect: (("group") "c" skip #f)
    (test-end)))          ; expect: (3 4)
(write (list (test-runner-pass-count runner) (test-runner-skip-count runner) (test-runner-current)))
; expect: (1 2 #f)
