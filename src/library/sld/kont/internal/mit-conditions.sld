;;; MIT Scheme's view of errors. Its conditions are error objects.

(define-library (kont internal mit-conditions)
  (import (scheme base) (scheme case-lambda) (scheme write) (kont internal expect)
          (only (kont primitives) %assertion-error %error)
          (only (kont internal lists) expect-procedure) (only (kont internal prompts) call/ec))
  (export error assert warn (rename error-object? condition?) (rename error-object? error?)
          (rename error-object? condition/error?) condition/report-string write-condition-report
          access-condition ignore-errors guarantee error:not-a error:bad-range-argument
          error:wrong-type-argument)
  (begin
    ;; `(assert expression irritant …)` raises an error if the expression is false.
    (define-syntax assert
      (syntax-rules ()
        ((_ expression irritant ...)
         (unless expression (%assertion-error "Assertion failed:" 'expression irritant ...)))))

    (define (write-report message irritants port)
      (when (string? message) (write-string message port))
      (for-each (lambda (irritant) (write-char #\space port) (write irritant port))
                (if (string? message) irritants (cons message irritants))))

    ;; Writes the message of `condition`, and then each irritant.
    (define (write-condition-report condition port)
      (expect 'write-condition-report error-object? "a condition" condition)
      (expect 'write-condition-report output-port? "an output port" port)
      (write-report (error-object-message condition) (error-object-irritants condition) port))

    ;; The message of `condition` and then each irritant, as one string.
    (define (condition/report-string condition)
      (expect 'condition/report-string error-object? "a condition" condition)
      (let ((port (open-output-string)))
        (write-condition-report condition port)
        (get-output-string port)))

    ;; The `message` or the `irritants` of a condition.
    (define (access-condition condition field)
      (expect 'access-condition error-object? "a condition" condition)
      (case field
        ((message) (error-object-message condition))
        ((irritants) (error-object-irritants condition))
        (else (%error 'access-condition 'out-of-range "expected message or irritants, got" field))))

    ;; Prints a warning on the current output port.
    (define (warn message . irritants)
      (write-string "\n;Warning: ")
      (write-report message irritants (current-output-port))
      (newline))

    ;; What `thunk` returns, or else what it raises.
    (define (ignore-errors thunk)
      (expect-procedure 'ignore-errors thunk)
      (call/ec (lambda (leave) (with-exception-handler leave thunk))))

    (define (refuse kind complaint object caller)
      (%error (if (and (pair? caller) (symbol? (car caller))) (car caller) 'guarantee)
              kind complaint object))

    ;; Raises an error in the name of the caller, for an argument that does not satisfy `test?`.
    (define (error:not-a test? object . caller)
      (refuse 'wrong-type "the argument is not of the correct type:" object caller))

    ;; `object`, if it satisfies `test?`. Otherwise it raises an error in the name of the caller.
    (define (guarantee test? object . caller)
      (expect-procedure 'guarantee test?)
      (if (test? object) object (apply error:not-a test? object caller)))

    ;; Raises an error in the name of the caller, for an argument that is out of range.
    (define (error:bad-range-argument object . caller)
      (refuse 'out-of-range "the argument is not in the correct range:" object caller))

    ;; Raises an error in the name of the caller, the last argument, for an argument of the wrong type.
    (define (error:wrong-type-argument object . more) (apply error:not-a #f object (reverse more)))))
