;;; What programs need beside the standard: timing, assertions, a priority queue, and a few tools
;;; for text.

(define-library (kont)
  (import (scheme base) (scheme case-lambda) (scheme file) (scheme time)
          (only (kont primitives)
                %numbered-symbol %wrong-type collect-garbage current-cpu-second format
                heap-statistics pretty-print string-search string->uninterned-symbol)
          (only (kont internal errors) assert) (only (kont internal lists) expect-procedure)
          (kont internal priority-queues))
  (export time assert current-cpu-second collect-garbage heap-statistics
          pretty-print string-search string->uninterned-symbol gensym read-lines
          call-with-output-string with-output-to-string
          call-with-input-string with-input-from-string
          make-priority-queue priority-queue? priority-queue-size priority-queue-empty?
          priority-queue-push! priority-queue-pop! priority-queue-peek priority-queue-peek-priority
          priority-queue->list)
  (begin
    ;; `(time expression)` returns the values of the expression, and prints what it took on the
    ;; current error port.
    (define-syntax time
      (syntax-rules () ((_ expression) (call-timed (lambda () expression)))))

    (define (call-timed thunk)
      (let* ((heap (heap-statistics)) (cpu (current-cpu-second)) (start (current-jiffy)))
        (let-values ((results (thunk)))
          (let* ((real (/ (- (current-jiffy) start) (jiffies-per-second)))
                 (cpu (- (current-cpu-second) cpu))
                 (after (heap-statistics))
                 (growth (lambda (key) (- (cdr (assq key after)) (cdr (assq key heap))))))
            (format (current-error-port)
                    "; ~,3f s real, ~,3f s cpu, ~,3f s in ~d collections, ~:d bytes allocated~%"
                    real cpu (growth 'collection-seconds) (growth 'collections)
                    (growth 'allocated-bytes))
            (apply values results)))))

    (define symbols-made (vector 0))

    ;; A new symbol that is `eq?` to no other. Its name is `prefix`, or `g`, and a number.
    (define gensym
      (case-lambda
        (() (gensym "g"))
        ((prefix)
         (vector-set! symbols-made 0 (+ (vector-ref symbols-made 0) 1))
         (%numbered-symbol (cond ((string? prefix) prefix)
                                 ((symbol? prefix) (symbol->string prefix))
                                 (else (format #f "~a" prefix)))
                           (vector-ref symbols-made 0)))))

    ;; A list of the remaining lines of a port, by default the current one, or of a named file.
    (define read-lines
      (case-lambda
        (() (read-lines (current-input-port)))
        ((source)
         (cond ((string? source) (call-with-input-file source read-lines))
               ((and (input-port? source) (textual-port? source) (input-port-open? source))
                (let loop ((lines '()))
                  (let ((line (read-line source)))
                    (if (eof-object? line) (reverse lines) (loop (cons line lines))))))
               (else
                (%wrong-type 'read-lines "an open textual input port or a file's name" source))))))

    ;; Calls `procedure` with a port, and returns what it wrote there as a string.
    (define (call-with-output-string procedure)
      (expect-procedure 'call-with-output-string procedure)
      (let ((port (open-output-string)))
        (procedure port)
        (get-output-string port)))

    ;; Calls `thunk`, and returns what it wrote to the current output port as a string.
    (define (with-output-to-string thunk)
      (expect-procedure 'with-output-to-string thunk)
      (call-with-output-string
       (lambda (port) (parameterize ((current-output-port port)) (thunk)))))

    (define (port-on who string)
      (if (string? string) (open-input-string string) (%wrong-type who "a string" string)))

    ;; Calls `procedure` with a port that reads `string`.
    (define (call-with-input-string string procedure)
      (expect-procedure 'call-with-input-string procedure)
      (procedure (port-on 'call-with-input-string string)))

    ;; Calls `thunk` while the current input port reads `string`.
    (define (with-input-from-string string thunk)
      (expect-procedure 'with-input-from-string thunk)
      (parameterize ((current-input-port (port-on 'with-input-from-string string))) (thunk)))))
