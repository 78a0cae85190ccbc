;;; SRFI 180: JSON. An object is an association list with symbols for keys, in the order of the
;;; text; an array is a vector; and null is the symbol `null`. An integer of any size is exact. A
;;; `source` is a textual port or a generator of characters, and by default the current input port.

(define-library (srfi 180)
  (import (scheme base) (kont internal json-events)
          (only (kont primitives) %error %error-detail %json-read %json-write %wrong-type)
          (only (kont internal lists) expect-procedure))
  (export json-read json-write json-lines-read json-sequence-read
          json-generator json-fold json-accumulator
          json-null? json-error? json-error-reason
          json-nesting-depth-limit json-number-of-character-limit)
  (begin
    ;; Whether `object` is the symbol `null`.
    (define (json-null? object) (eq? object 'null))

    ;; Whether `object` is the error for a text that is not JSON, or for a value that JSON lacks.
    (define (json-error? object)
      (and (error-object? object) (equal? (%error-detail object) '(json))))

    ;; What was wrong, and in a text where.
    (define (json-error-reason error)
      (unless (json-error? error) (%wrong-type 'json-error-reason "a JSON error" error))
      (error-object-message error))

    (define (make-limit who)
      (make-parameter +inf.0
                      (lambda (limit)
                        (if (and (real? limit) (>= limit 0))
                            limit
                            (%wrong-type who "a nonnegative number" limit)))))

    ;; A parameter: how deep the arrays and objects of a text may nest. Whatever it is, `json-read`
    ;; takes at most 10,000 levels from a port.
    (define json-nesting-depth-limit (make-limit 'json-nesting-depth-limit))

    ;; A parameter: how many characters one value may have, with the white space before it.
    (define json-number-of-character-limit (make-limit 'json-number-of-character-limit))

    (define (as-count limit) (if (< limit 1e18) (exact (floor limit)) #e1e18))

    (define (only who arguments default)
      (cond ((null? arguments) (default))
            ((pair? (cdr arguments)) (%error who 'arity "too many arguments:" (cadr arguments)))
            (else (car arguments))))

    (define (source-of who arguments)
      (let ((source (only who arguments current-input-port)))
        (cond ((and (input-port? source) (textual-port? source)) source)
              ((procedure? source)
               (lambda ()
                 (let ((char (source)))
                   (if (or (char? char) (eof-object? char))
                       char
                       (%wrong-type who "a character from the generator" char)))))
              (else (%wrong-type who "a textual input port or a generator" source)))))

    ;;; Reading

    (define (events who source peek take)
      (event-reader who source peek take (as-count (json-nesting-depth-limit))
                    (as-count (json-number-of-character-limit))))

    (define (events-of who source)
      (let-values (((peek take) (peeking source))) (events who source peek take)))

    ;; A generator of the parts of the next value: `array-start`, `array-end`, `object-start`,
    ;; `object-end`, and the keys, strings, numbers and constants between them.
    (define (json-generator . source)
      (events-of 'json-generator (source-of 'json-generator source)))

    (define (fold-events next add array-start array-end object-start object-end seed)
      (let loop ((seed seed) (outer '()))
        (let ((event (next)))
          (case event
            ((array-start) (loop (array-start seed) (cons seed outer)))
            ((object-start) (loop (object-start seed) (cons seed outer)))
            ((array-end) (loop (add (array-end seed) (car outer)) (cdr outer)))
            ((object-end) (loop (add (object-end seed) (car outer)) (cdr outer)))
            (else (if (eof-object? event) seed (loop (add event seed) outer)))))))

    ;; Folds `add` over the parts of the next value. An array is folded from `(array-start seed)`,
    ;; and `array-end` turns that result into what is added; likewise an object, with its keys and
    ;; values in turn.
    (define (json-fold add array-start array-end object-start object-end seed . source)
      (expect-procedure 'json-fold add array-start array-end object-start object-end)
      (fold-events (events-of 'json-fold (source-of 'json-fold source))
                   add array-start array-end object-start object-end seed))

    (define (events->value next)
      (define (empty seed) '())
      (define (array items) (list->vector (reverse items)))
      (define (object items)
        (do ((items items (cddr items))
             (entries '() (cons (cons (string->symbol (cadr items)) (car items)) entries)))
            ((null? items) entries)))
      (let ((read (fold-events next cons empty array empty object '())))
        (if (null? read) (eof-object) (car read))))

    (define (read-port who port)
      (%json-read who port (as-count (json-nesting-depth-limit))
                  (as-count (json-number-of-character-limit))))

    ;; The next value, or the end-of-file object if only white space is left. What follows the value
    ;; stays in the port.
    (define (json-read . source)
      (let ((source (source-of 'json-read source)))
        (if (port? source)
            (read-port 'json-read source)
            (events->value (events-of 'json-read source)))))

    ;; A generator of all the values, as of a file with one on each line.
    (define (json-lines-read . source)
      (let ((source (source-of 'json-lines-read source)))
        (if (port? source)
            (lambda () (read-port 'json-lines-read source))
            (let-values (((peek take) (peeking source)))
              (lambda () (events->value (events 'json-lines-read source peek take)))))))

    ;; A generator of the values of a sequence by RFC 7464, in which each follows the character
    ;; U+001E. As that asks, it passes over a value that is malformed.
    (define (json-sequence-read . source)
      (let-values (((peek take) (peeking (source-of 'json-sequence-read source))))
        (define (next)
          (let ((text (open-output-string)))
            (let gather ()
              (let ((char (take)))
                (if (and (char? char) (not (char=? char #\x1e)))
                    (begin (write-char char text) (gather))
                    (let ((value (guard (error ((json-error? error) (eof-object)))
                                   (read-port 'json-sequence-read
                                              (open-input-string (get-output-string text))))))
                      (if (and (eof-object? value) (char? char)) (next) value)))))))
        next))

    ;;; Writing

    (define (sink-of who sink)
      (if (or (procedure? sink) (and (output-port? sink) (textual-port? sink)))
          sink
          (%wrong-type who "a textual output port or an accumulator" sink)))

    ;; Writes `value` with no white space, to a port, by default the current one, or to an
    ;; accumulator of strings. Nothing is written unless JSON can express all of it.
    (define (json-write value . sink)
      (let ((sink (sink-of 'json-write (only 'json-write sink current-output-port))))
        (if (port? sink)
            (%json-write 'json-write value sink)
            (sink (%json-write 'json-write value)))))

    ;; An accumulator of what `json-generator` gives, which writes to a port or to an accumulator of
    ;; strings.
    (define (json-accumulator sink)
      (let ((sink (sink-of 'json-accumulator sink)))
        (event-writer (if (port? sink) (lambda (text) (write-string text sink)) sink))))))
