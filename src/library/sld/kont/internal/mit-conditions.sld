;;; MIT Scheme's view of errors. Its conditions are error objects. One of a type that the program
;;; has made holds that type and its fields in its detail.

(define-library (kont internal mit-conditions)
  (import (scheme base) (scheme case-lambda) (scheme write) (kont internal expect)
          (only (kont primitives) %assertion-error %error %error-detail %make-throw fresh-line)
          (only (kont internal chez-forms) fluid-let) (only (kont internal dynamic-state) handlers)
          (only (kont internal syntax) identifier-syntax)
          (only (kont internal lists) expect-procedure) (only (kont internal prompts) call/ec))
  (export error assert warn (rename error-object? condition?) (rename error-object? error?)
          (rename error-object? condition/error?) condition/report-string write-condition-report
          access-condition ignore-errors guarantee error:not-a error:bad-range-argument
          error:wrong-type-argument make-condition-type condition-type:error condition-type/error?
          condition/type (rename type-predicate condition-predicate) condition-signaller
          (rename raise standard-error-handler) standard-error-hook
          (rename hooking-fluid-let fluid-let))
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

    ;; A field of a condition. Those that `error` raises have a `message` and `irritants`.
    (define (access-condition condition field)
      (expect 'access-condition error-object? "a condition" condition)
      (cond ((assq field (fields-of condition)) => cdr)
            (else (%error 'access-condition 'out-of-range "the condition has no field" field))))

    ;; Prints a warning on the current output port.
    (define (warn message . irritants)
      (fresh-line)
      (write-string ";Warning: ")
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
    (define (error:wrong-type-argument object . more) (apply error:not-a #f object (reverse more)))

    ;;; Types of conditions

    (define-record-type condition-type
      (new-type name parent reporter)
      condition-type?
      (name type-name)
      (parent type-parent)
      (reporter type-reporter))

    ;; The type of all errors.
    (define condition-type:error (new-type 'error #f #f))

    ;; A new type below `parent`. `reporter` is a string, or prints a condition on a port.
    (define (make-condition-type name parent fields reporter)
      (let ((parent (and (not (null? parent)) parent)))
        (when parent (expect 'make-condition-type condition-type? "a type of condition" parent))
        (new-type name parent (or reporter (and parent (type-reporter parent))))))

    ;; A pair of the type and the fields, unless the condition is one of kont's own.
    (define (contents condition)
      (let ((detail (%error-detail condition)))
        (and detail (eq? (car detail) 'user) (pair? (cdr detail)) (condition-type? (cadr detail))
             (cdr detail))))

    (define (fields-of condition)
      (cond ((contents condition) => cdr)
            (else `((message . ,(error-object-message condition))
                    (irritants . ,(error-object-irritants condition))))))

    ;; The type of `condition`.
    (define (condition/type condition)
      (expect 'condition/type error-object? "a condition" condition)
      (cond ((contents condition) => car) (else condition-type:error)))

    (define (is-below? type ancestor)
      (and type (or (eq? type ancestor) (is-below? (type-parent type) ancestor))))

    ;; Whether `type` is `condition-type:error`, or is below it.
    (define (condition-type/error? type)
      (expect 'condition-type/error? condition-type? "a type of condition" type)
      (is-below? type condition-type:error))

    ;; A procedure that tells whether an object is a condition of `type`, or of one below it.
    (define (type-predicate type)
      (expect 'condition-predicate condition-type? "a type of condition" type)
      (lambda (object) (and (error-object? object) (is-below? (condition/type object) type))))

    (define (make-condition type fields)
      (let ((detail `(user ,type . ,fields)) (reporter (type-reporter type))
            (port (open-output-string)))
        (if (procedure? reporter)
            (reporter (%make-throw 'user "" '() detail) port)
            (display (or reporter (type-name type)) port))
        (%make-throw 'user (get-output-string port) '() detail)))

    ;; A procedure that takes a value for each of the `fields`, and raises a condition of `type`.
    ;; With no handler, it calls `default` with the condition.
    (define (condition-signaller type fields default)
      (expect 'condition-signaller condition-type? "a type of condition" type)
      (expect-list 'condition-signaller fields)
      (expect-procedure 'condition-signaller default)
      (lambda contents
        (let ((condition (make-condition type (map cons fields contents))))
          (unless (null? (handlers)) (raise-continuable condition))
          (default condition))))

    ;;; The hook for errors that nothing handles

    (define hook (make-parameter '#!default))

    ;; The procedure that is called with an error that nothing handles. Only `fluid-let` sets it.
    (define-syntax standard-error-hook (identifier-syntax (hook)))

    (define (with-hook procedure thunk)
      (define (call-hook condition)
        (when (procedure? (hook)) ((hook) condition))
        (raise condition))
      (parameterize ((hook procedure))
        (if (null? (handlers)) (with-exception-handler call-hook thunk) (thunk))))

    ;; `(fluid-let ((variable value) …) body …)` assigns the variables for as long as control is in
    ;; the body. The first may be `standard-error-hook`.
    (define-syntax hooking-fluid-let
      (syntax-rules (standard-error-hook)
        ((_ ((standard-error-hook procedure) . bindings) . body)
         (with-hook procedure (lambda () (fluid-let bindings . body))))
        ((_ . operands) (fluid-let . operands))))))
