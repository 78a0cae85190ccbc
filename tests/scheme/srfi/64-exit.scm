;; A failure says where it is, and `test-exit` remembers it after the runner has gone.
(import (scheme base) (srfi 64))
(test-begin "sums")                  ; expect: %%%% Starting test sums
(test-equal 2 (+ 1 1))
(test-assert "odd"
  (odd? 2))
; expect: 64-exit.scm:5: FAIL odd
; expect:   actual-value: #f
(test-end)
; expect: # of expected passes      1
; expect: # of unexpected failures  1
(test-exit)                          ; expect status: 1
