;;; The streams of SICP and MIT Scheme: the empty list, or a pair whose cdr is a promise of a
;;; stream. A procedure that makes a stream computes its first element at once.

(define-library (kont internal streams)
  (import (scheme base) (scheme case-lambda) (scheme lazy) (only (kont primitives) %error %wrong-type)
          (kont internal expect) (only (kont internal lists) expect-procedure))
  (export cons-stream cons-stream* circular-stream stream-car stream-cdr stream-null? stream-pair?
          the-empty-stream stream list->stream stream->list stream-length stream-ref stream-head
          stream-tail stream-last-pair stream-last stream-map stream-for-each stream-filter
          stream-truncate stream-append stream-append-map stream-accumulate prime-numbers-stream)
  (begin
    ;; `(cons-stream first rest)` is a stream whose rest is evaluated when it is first needed.
    (define-syntax cons-stream
      (syntax-rules () ((_ first rest) (cons first (delay rest)))))

    ;; `(cons-stream* first … rest)` is a nest of `cons-stream`.
    (define-syntax cons-stream*
      (syntax-rules ()
        ((_ first rest) (cons-stream first rest))
        ((_ first more ...) (cons-stream first (cons-stream* more ...)))))

    ;; `(circular-stream element …)` is a stream that repeats the elements for ever.
    (define-syntax circular-stream
      (syntax-rules () ((_ first more ...) (letrec ((all (cons-stream* first more ... all))) all))))

    ;; The stream with no element.
    (define the-empty-stream '())

    ;; Whether `object` is the empty stream.
    (define (stream-null? object) (null? object))

    ;; Whether `object` is a stream with an element.
    (define (stream-pair? object) (and (pair? object) (promise? (cdr object))))

    ;; The first element of `stream`.
    (define (stream-car stream)
      (if (stream-pair? stream) (car stream) (%wrong-type 'stream-car "a stream pair" stream)))

    ;; `stream` without its first element.
    (define (stream-cdr stream)
      (if (stream-pair? stream)
          (force (cdr stream))
          (%wrong-type 'stream-cdr "a stream pair" stream)))

    (define (more? who stream)
      (or (stream-pair? stream) (if (null? stream) #f (%wrong-type who "a stream" stream))))

    (define (all-more? who streams)
      (or (null? streams) (and (more? who (car streams)) (all-more? who (cdr streams)))))

    (define (rest stream) (force (cdr stream)))

    ;; A stream of the `elements`.
    (define (stream . elements) (list->stream elements))

    ;; A stream of the elements of `list`.
    (define (list->stream list)
      (expect-list 'list->stream list)
      (let loop ((list list)) (if (pair? list) (cons-stream (car list) (loop (cdr list))) '())))

    ;; A list of the elements of `stream`, or of at most `count` of them.
    (define stream->list
      (case-lambda
        ((stream) (elements stream -1))
        ((stream count) (expect-count 'stream->list count) (elements stream count))))

    (define (elements stream count)
      (let loop ((stream stream) (left count) (found '()))
        (if (and (not (zero? left)) (more? 'stream->list stream))
            (loop (rest stream) (- left 1) (cons (car stream) found))
            (reverse found))))

    ;; The number of elements in `stream`.
    (define (stream-length stream)
      (do ((stream stream (rest stream)) (count 0 (+ count 1)))
          ((not (more? 'stream-length stream)) count)))

    (define (too-short who count) (%error who 'out-of-range "the stream is too short for" count))

    (define (skip who stream count)
      (expect-count who count)
      (let loop ((stream stream) (left count))
        (cond ((zero? left) stream)
              ((more? who stream) (loop (rest stream) (- left 1)))
              (else (too-short who count)))))

    ;; `stream` without its first `count` elements.
    (define (stream-tail stream count) (skip 'stream-tail stream count))

    ;; The element of `stream` at `index`.
    (define (stream-ref stream index)
      (let ((tail (skip 'stream-ref stream index)))
        (if (more? 'stream-ref tail) (car tail) (too-short 'stream-ref index))))

    ;; A list of the first `count` elements of `stream`.
    (define (stream-head stream count)
      (expect-count 'stream-head count)
      (let loop ((stream stream) (left count) (found '()))
        (cond ((zero? left) (reverse found))
              ((more? 'stream-head stream) (loop (rest stream) (- left 1) (cons (car stream) found)))
              (else (too-short 'stream-head count)))))

    (define (final who stream)
      (if (and (more? who stream) (more? who (rest stream))) (final who (rest stream)) stream))

    ;; The last stream pair of `stream`.
    (define (stream-last-pair stream) (final 'stream-last-pair stream))

    ;; The last element of `stream`.
    (define (stream-last stream)
      (expect 'stream-last stream-pair? "a stream pair" stream)
      (car (final 'stream-last stream)))

    ;; A stream of the results of `procedure` on the elements at each position.
    (define stream-map
      (case-lambda
        ((procedure stream)
         (expect-procedure 'stream-map procedure)
         (let loop ((stream stream))
           (if (more? 'stream-map stream)
               (cons-stream (procedure (car stream)) (loop (rest stream)))
               '())))
        ((procedure a b)
         (expect-procedure 'stream-map procedure)
         (let loop ((a a) (b b))
           (if (and (more? 'stream-map a) (more? 'stream-map b))
               (cons-stream (procedure (car a) (car b)) (loop (rest a) (rest b)))
               '())))
        ((procedure first . others) (map-many 'stream-map procedure (cons first others)))))

    (define (map-many who procedure streams)
      (expect-procedure who procedure)
      (let loop ((streams streams))
        (if (all-more? who streams)
            (cons-stream (apply procedure (map car streams)) (loop (map rest streams)))
            '())))

    ;; Calls `procedure` on the elements at each position.
    (define stream-for-each
      (case-lambda
        ((procedure stream)
         (expect-procedure 'stream-for-each procedure)
         (do ((stream stream (rest stream))) ((not (more? 'stream-for-each stream)))
           (procedure (car stream))))
        ((procedure first . others)
         (stream-for-each values (map-many 'stream-for-each procedure (cons first others))))))

    ;; A stream of the elements that satisfy `test?`.
    (define (stream-filter test? stream)
      (expect-procedure 'stream-filter test?)
      (let loop ((stream stream))
        (cond ((not (more? 'stream-filter stream)) '())
              ((test? (car stream)) (cons-stream (car stream) (loop (rest stream))))
              (else (loop (rest stream))))))

    ;; A stream of the elements before the first that satisfies `test?`.
    (define (stream-truncate stream test?)
      (expect-procedure 'stream-truncate test?)
      (let loop ((stream stream))
        (if (and (more? 'stream-truncate stream) (not (test? (car stream))))
            (cons-stream (car stream) (loop (rest stream)))
            '())))

    (define (flatten who streams)
      (if (null? streams)
          '()
          (let loop ((stream (car streams)))
            (if (more? who stream)
                (cons-stream (car stream) (loop (rest stream)))
                (flatten who (rest streams))))))

    ;; A stream of the elements of each of the `streams` in turn.
    (define (stream-append . streams) (flatten 'stream-append (list->stream streams)))

    ;; The same for the streams that `procedure` gives on the elements at each position.
    (define (stream-append-map procedure first . others)
      (flatten 'stream-append-map (map-many 'stream-append-map procedure (cons first others))))

    ;; Calls `procedure` with each element and the result for those after it, or `seed` for none.
    (define (stream-accumulate procedure seed stream)
      (expect-procedure 'stream-accumulate procedure)
      (let loop ((stream stream))
        (if (more? 'stream-accumulate stream) (procedure (car stream) (loop (rest stream))) seed)))

    ;; The stream of all prime numbers.
    (define prime-numbers-stream (cons-stream 2 (primes-from 3)))

    (define (primes-from odd)
      (let try ((primes prime-numbers-stream))
        (cond ((> (square (car primes)) odd) (cons-stream odd (primes-from (+ odd 2))))
              ((zero? (remainder odd (car primes))) (primes-from (+ odd 2)))
              (else (try (rest primes))))))))
