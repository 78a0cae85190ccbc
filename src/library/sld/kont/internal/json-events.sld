;;; JSON as a stream of events: `array-start`, `array-end`, `object-start`, `object-end`, and the
;;; strings, numbers and constants between them. A key is a string that comes before its value.
;;;
;;; Only the brackets, commas and colons are handled here, and only a list of the open brackets is
;;; kept, so a text may be larger than the memory.

(define-library (kont internal json-events)
  (import (scheme base)
          (only (kont primitives)
                %json-misread %json-miswritten %json-scalar %json-write port-column port-line))
  (export event-reader event-writer peeking)
  (begin
    ;; Two procedures for a port or a generator of characters: one peeks, and the other takes.
    (define (peeking source)
      (if (port? source)
          (values (lambda () (peek-char source)) (lambda () (read-char source)))
          (let* ((ahead #f) (peek (lambda () (unless ahead (set! ahead (source))) ahead)))
            (values peek (lambda () (let ((char (peek))) (set! ahead #f) char))))))

    (define (ends-word? char)
      (or (eof-object? char)
          (memv char '(#\space #\tab #\newline #\return #\" #\, #\: #\[ #\] #\{ #\}))))

    ;; A generator of the events of one value. `source` only names the text in errors.
    (define (event-reader who source peek take max-depth max-length)
      (define line (if (port? source) (port-line source) 0))
      (define column (if (port? source) (port-column source) 0))
      (define length 0)
      (define depth 0)
      ;; The closing bracket of each open array or object, the innermost first.
      (define closers '())
      ;; Reads the next event.
      (define continue #f)

      (define (fail problem) (%json-misread who problem source line column))

      (define (take!)
        (let ((char (take)))
          (set! length (+ length 1))
          (cond ((eof-object? char) (fail "the text ends within a string"))
                ((> length max-length)
                 (fail (string-append "more than " (number->string max-length) " characters")))
                ((char=? char #\newline) (set! line (+ line 1)) (set! column 0))
                (else (set! column (+ column 1))))
          char))

      (define (peek-past-blanks)
        (let ((char (peek)))
          (cond ((memv char '(#\space #\tab #\newline #\return)) (take!) (peek-past-blanks))
                ((and (eqv? char #\xfeff) (zero? length)) (take!) (peek-past-blanks))
                (else char))))

      (define (takes? char) (and (eqv? (peek-past-blanks) char) (take!)))

      (define (scalar)
        (let* ((text (open-output-string)) (first-line line) (first-column column) (first (take!)))
          (write-char first text)
          (if (char=? first #\")
              (let loop ()
                (let ((char (take!)))
                  (write-char char text)
                  (case char
                    ((#\" #\newline))
                    ((#\\) (write-char (take!) text) (loop))
                    (else (loop)))))
              (do () ((ends-word? (peek))) (write-char (take!) text)))
          (%json-scalar who (get-output-string text) source first-line first-column)))

      (define (emit event next) (set! continue next) event)

      (define (open closer event)
        (when (>= depth max-depth)
          (fail (string-append "more than " (number->string max-depth) " levels of nesting")))
        (take!)
        (set! depth (+ depth 1))
        (set! closers (cons closer closers))
        (emit event (lambda () (if (takes? closer) (close) (element)))))

      (define (close)
        (let ((closer (car closers)))
          (set! depth (- depth 1))
          (set! closers (cdr closers))
          (emit (if (char=? closer #\]) 'array-end 'object-end) after-value)))

      (define (value)
        (let ((char (peek-past-blanks)))
          (cond ((eqv? char #\[) (open #\] 'array-start))
                ((eqv? char #\{) (open #\} 'object-start))
                ((not (eof-object? char)) (emit (scalar) after-value))
                ((null? closers) (take))
                (else (fail "the text ends within a value")))))

      (define (element)
        (cond ((char=? (car closers) #\]) (value))
              ((eqv? (peek-past-blanks) #\") (emit (scalar) after-key))
              (else (fail "key must be a string"))))

      (define (after-key) (if (takes? #\:) (value) (fail "expected `:`")))

      (define (after-value)
        (cond ((null? closers) (eof-object))
              ((takes? #\,) (element))
              ((takes? (car closers)) (close))
              (else (fail (string-append "expected `,` or `" (string (car closers)) "`")))))

      (set! continue value)
      (lambda () (continue)))

    ;; An accumulator of events, which gives their text to `put` piece by piece.
    (define (event-writer put)
      ;; For each open array or object, the innermost first: the event that ends it, and how many
      ;; keys and values it has so far.
      (define open '())

      (define (fail problem event) (%json-miswritten 'json-accumulator problem event))

      (define (start event text)
        (when (pair? open)
          (let ((count (cdar open)) (object? (eq? (caar open) 'object-end)))
            (when (and object? (even? count) (not (string? event)))
              (fail "expected a string as a key, got" event))
            (set-cdr! (car open) (+ count 1))
            (unless (zero? count) (put (if (and object? (odd? count)) ":" ",")))))
        (put text))

      (define (end event text)
        (cond ((not (and (pair? open) (eq? (caar open) event))) (fail "nothing is open for" event))
              ((and (eq? event 'object-end) (odd? (cdar open)))
               (fail "expected the value of a key, got" event))
              (else (set! open (cdr open)) (put text))))

      (lambda (event)
        (case event
          ((array-start) (start event "[") (set! open (cons (cons 'array-end 0) open)))
          ((object-start) (start event "{") (set! open (cons (cons 'object-end 0) open)))
          ((array-end) (end event "]"))
          ((object-end) (end event "}"))
          (else
           (cond ((or (pair? event) (null? event) (vector? event))
                  (fail "expected an event, got" event))
                 ((not (eof-object? event)) (start event (%json-write 'json-accumulator event)))
                 ((pair? open) (fail "the events end before" (caar open))))))))))
