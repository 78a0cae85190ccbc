;;; What Chez Scheme adds to the conditions of R6RS: messages that are templates, warnings, and its
;;; way of showing a condition.

(define-library (kont internal chez-conditions)
  (import (kont internal chez-format) (kont primitives) (kont syntax) (kont internal control)
          (kont internal conditions) (kont internal condition-types)
          (kont internal chez-printing))
  (export errorf assertion-violationf warning warningf display-condition
          &format make-format-condition format-condition?
          &continuation make-continuation-condition continuation-condition? condition-continuation)
  (begin
    ;; The message is a template for `format`, and the irritants are its arguments.
    (define-condition-type &format &condition make-format-condition format-condition?)

    ;; The continuation in which a condition arose. kont adds none to those that it raises.
    (define-condition-type &continuation &condition
      make-continuation-condition continuation-condition?
      (continuation condition-continuation))

    ;; The simple conditions for a call of `name`, after those in `front`.
    (define (parts name front who message irritants)
      (unless (or (not who) (symbol? who) (string? who))
        (%wrong-type name "a symbol, a string or #f to name the procedure at fault" who))
      (unless (string? message) (%wrong-type name "a string as the message" message))
      (append front
              (if who (list (make-who-condition who)) '())
              (list (make-message-condition message) (make-irritants-condition irritants))))

    (define (formatted name type who template arguments)
      (let ((parts (parts name (list type (make-format-condition)) who template arguments)))
        (%formatted-condition parts who (apply format #f template arguments))))

    ;; Like `error`, but the message is a template that `format` fills with the arguments.
    (define (errorf who template . arguments)
      (raise (formatted 'errorf (make-error) who template arguments)))
    (declare errorf returns)

    ;; The same for `assertion-violation`.
    (define (assertion-violationf who template . arguments)
      (raise (formatted 'assertion-violationf (make-assertion-violation) who template arguments)))
    (declare assertion-violationf returns)

    ;; Raises a warning, which may be continued. With no handler it is printed, and the program
    ;; goes on.
    (define (warning who message . irritants)
      (raise-continuable
       (%compound-condition (parts 'warning (list (make-warning)) who message irritants))))

    ;; The same, with a template as the message.
    (define (warningf who template . arguments)
      (raise-continuable (formatted 'warningf (make-warning) who template arguments)))

    ;; Describes anything that was raised, in Chez Scheme's words, with no newline at the end.
    (define display-condition
      (case-lambda
        ((object) (display-condition object (current-output-port)))
        ((object port)
         (unless (output-port? port) (%wrong-type 'display-condition "an output port" port))
         (write-string (if (and (warning? object) (not (serious-condition? object)))
                           "Warning"
                           "Exception")
                       port)
         (cond ((not (condition? object)) (format port " occurred with non-condition value ~s" object))
               ((message-condition? object)
                (parameterize ((print-level 3) (print-length 6)) (display-message object port)))
               ((null? (simple-conditions object)) (format port " occurred with empty condition~%"))
               (else (display-components object port))))))

    (define (display-message condition port)
      (let ((message (condition-message condition))
            (irritants (if (irritants-condition? condition) (condition-irritants condition) '())))
        (when (who-condition? condition) (format port " in ~a" (condition-who condition)))
        (write-string ": " port)
        (cond ((format-condition? condition) (apply format port message irritants))
              ((reads-on? condition) (format port "~a~{ ~s~}" message irritants))
              ((null? irritants) (display message port))
              ((and (pair? irritants) (null? (cdr irritants)))
               (format port "~a with irritant ~s" message (car irritants)))
              (else (format port "~a with irritants ~s" message irritants)))
        (when (and (syntax-violation? condition) (syntax-violation-form condition))
          (when (syntax-violation-subform condition)
            (format port " ~s in" (syntax-violation-subform condition)))
          (format port " ~s" (syntax-violation-form condition)))))

    ;; The messages of kont's own errors are sentences that the irritants complete.
    (define (reads-on? condition)
      (and (%compound-condition? condition)
           (not (%error-parts condition))
           (or (not (eq? (%error-kind condition) 'user))
               (equal? (%error-text condition) "assertion failed:"))))

    (define (display-components condition port)
      (write-string " occurred with condition components:" port)
      (do ((rest (simple-conditions condition) (cdr rest)) (number 0 (+ number 1))) ((null? rest))
        (let* ((rtd (record-rtd (car rest))) (names (field-names rtd)))
          (format port "~%  ~d. ~a" number (record-type-name rtd))
          (do ((left names (cdr left)) (at 0 (+ at 1))) ((null? left))
            (unless (null? (cdr names)) (format port "~%      ~a" (car left)))
            (format port ": ~s" (%record-ref (car rest) rtd at))))))

    (define (field-names rtd)
      (if rtd
          (append (field-names (record-type-parent rtd)) (vector->list (record-type-field-names rtd)))
          '()))))
