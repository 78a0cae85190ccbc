;;; Guile's streams. A stream is a promise of the empty list, or of an element and a stream.

(define-library (ice-9 streams)
  (import (scheme base) (scheme lazy) (only (srfi 1) any) (kont internal expect))
  (export make-stream stream-null? stream-car stream-cdr list->stream vector->stream port->stream
          stream->list stream->reversed-list stream->list&length stream->reversed-list&length
          stream->vector stream-fold stream-for-each stream-map)
  (begin
    ;; A stream that calls `step` with a state, at first `state`. That gives a pair of an element
    ;; and the next state, or anything else at the end.
    (define (make-stream step state)
      (delay (let ((next (step state)))
               (if (pair? next) (cons (car next) (make-stream step (cdr next))) '()))))

    (define (contents who stream) (expect who promise? "a stream" stream) (force stream))

    (define (first-pair who stream)
      (let ((pair (contents who stream))) (expect who pair? "a stream with elements" pair) pair))

    ;; Whether `stream` has no element.
    (define (stream-null? stream) (null? (contents 'stream-null? stream)))

    ;; The first element.
    (define (stream-car stream) (car (first-pair 'stream-car stream)))

    ;; All but the first element.
    (define (stream-cdr stream) (cdr (first-pair 'stream-cdr stream)))

    ;; A stream of the elements of `list`.
    (define (list->stream list) (make-stream values list))

    ;; A stream of the elements of `vector`.
    (define (vector->stream vector)
      (make-stream (lambda (at) (and (< at (vector-length vector)) (cons (vector-ref vector at) (+ at 1))))
                   0))

    ;; A stream of what `read` gives for `port`, up to the end of the file.
    (define (port->stream port read)
      (make-stream (lambda (port) (let ((next (read port))) (or (eof-object? next) (cons next port))))
                   port))

    ;; Calls `procedure` with the elements at each position and the result so far, at first `seed`.
    (define (stream-fold procedure seed stream . others)
      (let loop ((result seed) (streams (cons stream others)))
        (cond ((any stream-null? streams) result)
              ((null? others)
               (loop (procedure (stream-car (car streams)) result) (list (stream-cdr (car streams)))))
              (else (loop (apply procedure (append (map stream-car streams) (list result)))
                          (map stream-cdr streams))))))

    ;; Calls `procedure` with the elements at each position.
    (define (stream-for-each procedure stream . others)
      (do ((streams (cons stream others) (map stream-cdr streams))) ((any stream-null? streams))
        (apply procedure (map stream-car streams))))

    ;; A stream of the results of `procedure` on the elements at each position.
    (define (stream-map procedure stream . others)
      (make-stream (lambda (streams)
                     (or (any stream-null? streams)
                         (cons (apply procedure (map stream-car streams)) (map stream-cdr streams))))
                   (cons stream others)))

    ;; A list of the elements, the last first.
    (define (stream->reversed-list stream) (stream-fold cons '() stream))

    ;; A list of the elements.
    (define (stream->list stream) (reverse (stream->reversed-list stream)))

    ;; A vector of the elements.
    (define (stream->vector stream) (list->vector (stream->list stream)))

    (define (with-length list) (values list (length list)))

    ;; Two values: a list of the elements, and its length.
    (define (stream->list&length stream) (with-length (stream->list stream)))

    ;; Two values: a list of the elements with the last first, and its length.
    (define (stream->reversed-list&length stream) (with-length (stream->reversed-list stream)))))
