;;; Guile's `catch` and `throw`, over the one kind of exception that all dialects share.
;;;
;;; Whatever is raised has a key and arguments. A throw is an error object whose detail holds them.
;;; For any other error object they are worked out from its kind, as Guile would give them, and for
;;; anything else the key is `%exception`.

(define-library (kont internal guile-exceptions)
  (import (kont primitives) (kont syntax) (kont internal expect)
          (only (kont internal lists) expect-procedure for-each)
          (only (kont internal control) call-with-leaving-handler raise-continuable)
          (prefix (only (kont internal control) exit with-exception-handler) standard-)
          (only (kont internal conditions) component) (only (kont internal optionals) define*))
  (export catch throw with-throw-handler false-if-exception scm-error raise-exception
          with-exception-handler exception-kind exception-args make-exception-from-throw
          exit (rename exit quit) (rename emergency-exit primitive-exit) system-error-errno
          print-exception)
  (begin
    ;;; Keys and arguments

    ;; Whether the arguments of a throw are an error's: its origin, a template, and what fills that.
    (define (error-arguments? arguments)
      (and (= (length arguments) 4)
           (string? (cadr arguments))
           (or (not (caddr arguments)) (list? (caddr arguments)))))

    ;; The message that such arguments make. A template that does not fit them is no second error.
    (define (error-text arguments)
      (let ((port (open-output-string)))
        (let loop ((template (string->list (cadr arguments))) (objects (or (caddr arguments) '())))
          (let ((directive (and (pair? template) (eqv? (car template) #\~) (pair? (cdr template))
                                (char-downcase (cadr template)))))
            (cond ((null? template) (get-output-string port))
                  ((and (memv directive '(#\a #\s)) (pair? objects))
                   ((if (eqv? directive #\a) display write) (car objects) port)
                   (loop (cddr template) (cdr objects)))
                  ((memv directive '(#\% #\~))
                   (write-char (if (eqv? directive #\%) #\newline #\~) port)
                   (loop (cddr template) objects))
                  (else (write-char (car template) port) (loop (cdr template) objects)))))))

    ;; The exception that `throw` raises for this key and list of arguments.
    (define (make-exception-from-throw key arguments)
      (expect 'make-exception-from-throw symbol? "a symbol" key)
      (expect-list 'make-exception-from-throw arguments)
      (let ((detail (cons* 'throw key arguments)))
        (cond ((eq? key 'quit) (%make-throw 'other "exit" arguments (cons* 'quit leave arguments)))
              ((error-arguments? arguments)
               (%make-throw 'user
                            (error-text (if (car arguments)
                                            (list #f "~a: ~a" (list (car arguments) (error-text arguments)) #f)
                                            arguments))
                            '()
                            detail))
              (else (%make-throw 'user "nothing catches this throw:" (cdr detail) detail)))))

    ;; The symbol that starts the detail of an error object, or else its kind, or `#f`.
    (define (sort-of object)
      (and (%compound-condition? object)
           (not (%error-parts object))
           (let ((detail (%error-detail object)))
             (if (and detail (memq (car detail) '(throw quit non-continuable assertion)))
                 (car detail)
                 (%error-kind object)))))

    ;; The key under which `catch` sees `object`.
    (define (exception-kind object)
      (case (sort-of object)
        ((#f non-continuable assertion) '%exception)
        ((throw) (cadr (%error-detail object)))
        ((quit) 'quit)
        ((wrong-type not-procedure) 'wrong-type-arg)
        ((out-of-range limit) 'out-of-range)
        ((arity) 'wrong-number-of-args)
        ((unbound) 'unbound-variable)
        ((divide-by-zero) 'numerical-overflow)
        ((other) (if (eq? (%error-who object) 'make-regexp) 'regular-expression-syntax 'misc-error))
        ((file) 'system-error)
        ((read) 'read-error)
        ((syntax) 'syntax-error)
        (else 'misc-error)))

    ;; The arguments that follow that key.
    (define (exception-args object)
      (case (sort-of object)
        ((#f non-continuable assertion) (list object))
        ((throw quit) (cddr (%error-detail object)))
        (else
         (let* ((who (%error-who object)) (origin (if (symbol? who) (symbol->string who) who))
                (kind (%error-kind object)) (detail (%error-detail object))
                (text (%error-text object)) (irritants (error-object-irritants object)))
           (cond ((and (eq? kind 'file) detail (= (length detail) 3) (cadr detail))
                  (list origin "~A: ~S" (list (%errno-message (cadr detail)) (caddr detail))
                        (list (cadr detail))))
                 (else
                  (list origin (template-for text irritants)
                        (if (string? text) irritants (cons text irritants))
                        (case kind
                          ((file) (list 0))
                          ((wrong-type out-of-range not-procedure) irritants)
                          (else #f)))))))))

    (define (template-for text irritants)
      (let ((port (open-output-string)))
        (if (string? text)
            (for-each (lambda (char) (when (eqv? char #\~) (write-char char port)) (write-char char port))
                      (string->list text))
            (write-string "~A" port))
        (for-each (lambda (irritant) (write-string " ~S" port)) irritants)
        (get-output-string port)))

    ;; The number of the system's error, given a list of the key and the arguments of a throw.
    (define (system-error-errno throw)
      (expect 'system-error-errno pair? "a key and its arguments" throw)
      (and (eq? (car throw) 'system-error) (car (list-ref throw 4))))

    ;; Prints on `port` what a throw with this key and list of arguments says. `frame` is ignored.
    (define (print-exception port frame key arguments)
      (expect-list 'print-exception arguments)
      (display (if (error-arguments? arguments)
                   (error-text (if (car arguments)
                                   (list #f "In procedure ~a: ~a"
                                         (list (car arguments) (error-text arguments)) #f)
                                   arguments))
                   (error-text (list #f "Throw to key `~a' with args `~s'." (list key arguments) #f)))
               port)
      (newline port))

    ;;; Raising

    ;; Raises an exception that a `catch` for `key` takes, and gives the arguments to its handler.
    (define (throw key . arguments)
      (expect 'throw symbol? "a symbol" key)
      (raise (if (and (eq? key '%exception) (= (length arguments) 1))
                 (car arguments)
                 (make-exception-from-throw key arguments))))
    (declare throw returns)

    ;; Throws an error. `origin` names the procedure at fault, or is `#f`, and `template` has a `~A`
    ;; or a `~S` for each of `objects`.
    (define (scm-error key origin template objects data) (throw key origin template objects data))
    (declare scm-error returns)

    ;; Calls the current handler with `object`. With `#:continuable? #t`, the handler may return.
    (define* (raise-exception object #:key continuable?)
      (if continuable? (raise-continuable object) (raise object)))

    (define (leave exception) (apply standard-exit (exception-args exception)))

    ;; Throws `quit`, which ends the program with `status` unless it is caught.
    (define exit (case-lambda (() (throw 'quit)) ((status) (throw 'quit status))))

    ;;; Catching

    (define (has-key? object key) (or (eq? key #t) (eq? key (exception-kind object))))

    (define (key? object) (or (eq? object #t) (symbol? object)))

    (define (call-with-throw handler object)
      (apply handler (exception-kind object) (exception-args object)))

    ;; Calls `thunk`. If that raises an object that satisfies `wanted?`, `handler` gets it in place
    ;; of this call.
    (define (unwind-for wanted? thunk handler)
      (call-with-leaving-handler
       thunk
       (lambda (object leave)
         (if (wanted? object) (leave (lambda () (handler object))) (raise-continuable object)))))

    ;; Calls `thunk`. If that throws `key`, or anything where `key` is `#t`, then `handler` is called
    ;; in its place with the key and the arguments. `observer` is as for `with-throw-handler`.
    (define catch
      (case-lambda
        ((key thunk handler)
         (expect 'catch key? "a symbol or #t" key)
         (expect-procedure 'catch thunk handler)
         (unwind-for (lambda (object) (has-key? object key))
                     thunk
                     (lambda (object) (call-with-throw handler object))))
        ((key thunk handler observer)
         (catch key (if observer (lambda () (with-throw-handler key thunk observer)) thunk) handler))))

    ;; Calls `thunk`. If that throws `key`, `handler` is called with the key and the arguments before
    ;; anything is left, and then the throw goes on.
    (define (with-throw-handler key thunk handler)
      (expect 'with-throw-handler key? "a symbol or #t" key)
      (expect-procedure 'with-throw-handler thunk handler)
      (standard-with-exception-handler
       (lambda (object)
         (when (has-key? object key) (call-with-throw handler object))
         (raise-continuable object))
       thunk))

    ;; Calls `thunk`, with `handler` as the current handler. With `#:unwind? #t` the handler is called
    ;; in place of this call, and only for the key or the type of exception in `#:unwind-for-type`.
    (define* (with-exception-handler handler thunk #:key unwind? (unwind-for-type #t))
      (expect-procedure 'with-exception-handler handler thunk)
      (cond ((not unwind?) (standard-with-exception-handler handler thunk))
            ((key? unwind-for-type)
             (unwind-for (lambda (object) (has-key? object unwind-for-type)) thunk handler))
            ((record-type-descriptor? unwind-for-type)
             (unwind-for (lambda (object) (component object unwind-for-type)) thunk handler))
            (else (%wrong-type 'with-exception-handler "a key or a type" unwind-for-type))))

    ;; `(false-if-exception expression)` is the value of the expression, or `#f` if that raises.
    (define-syntax false-if-exception
      (syntax-rules ()
        ((_ expression) (unwind-for (lambda (object) #t) (lambda () expression) (lambda (object) #f)))))))
