;;; SRFI 41: streams, which are lazy in their elements and in their rest.
;;;
;;; Invariant: a walk keeps no cell that it has passed. So each loop is a procedure of the library,
;;; which closes over nothing, and a stream that skips elements suspends itself at each one.

(define-library (srfi 41)
  (import (scheme base) (scheme case-lambda) (only (kont primitives) %error %wrong-type)
          (only (kont internal lists) expect-procedure) (kont internal expect)
          (kont internal lazy-lists))
  (export stream-null stream-cons stream? stream-null? stream-pair? stream-car stream-cdr
          stream-lambda define-stream stream stream-let stream-match stream-of _
          list->stream port->stream stream->list stream-append stream-concat stream-constant
          stream-drop stream-drop-while stream-filter stream-fold stream-for-each stream-from
          stream-iterate stream-length stream-map stream-range stream-ref stream-reverse
          stream-scan stream-take stream-take-while stream-unfold stream-unfolds stream-zip)
  (begin
    (define-syntax expect-stream
      (syntax-rules () ((_ who object ...) (expect who stream? "a stream" object ...))))

    (define (expect-streams who streams)
      (for-each (lambda (stream) (expect-stream who stream)) streams))

    ;; Forces `stream`, and binds its first cell if it has one.
    (define-syntax if-cell
      (syntax-rules ()
        ((_ (cell stream) consequent) (if-cell (cell stream) consequent stream-null))
        ((_ (cell stream) consequent alternative)
         (let ((cell (resolve stream))) (if (cell? cell) consequent alternative)))))

    ;; The first cell of each stream, or `#f` if one is empty.
    (define (first-cells streams)
      (if (null? streams)
          '()
          (if-cell (cell (car streams))
            (let ((others (first-cells (cdr streams)))) (and others (cons cell others)))
            #f)))

    ;;; Syntax

    ;; `(define-stream (name . parameters) body …)` defines a `stream-lambda`.
    (define-syntax define-stream
      (syntax-rules ()
        ((_ (name . parameters) . body) (define (name . parameters) (lazily . body)))))

    ;; `(stream element …)` is a stream whose elements are evaluated when they are first needed.
    (define-syntax stream
      (syntax-rules ()
        ((_) stream-null)
        ((_ element . more) (delayed-cell element (stream . more)))))

    ;; `(stream-let name ((variable value) …) body …)` is a named `let` whose procedure is a
    ;; `stream-lambda`.
    (define-syntax stream-let
      (syntax-rules () ((_ name bindings . body) (let name bindings (lazily . body)))))

    ;; `(stream-match stream (pattern [guard] result) …)` takes the first clause that fits. A
    ;; pattern is a name, `_`, or a list of those, which may be dotted.
    (define-syntax stream-match
      (syntax-rules ()
        ((_ expression clause ...)
         (let ((subject expression))
           (expect-stream 'stream-match subject)
           (match-clauses subject clause ...)))))

    (define-syntax match-clauses
      (syntax-rules ()
        ((_ subject) (%error 'stream-match 'other "no pattern matches the stream"))
        ((_ subject (pattern result) . more) (match-clauses subject (pattern #t result) . more))
        ((_ subject (pattern test result) . more)
         (let ((next (lambda () (match-clauses subject . more))))
           (match-pattern subject pattern () (if test result (next)) (next))))))

    ;; No element is forced until the whole pattern is known to fit.
    (define-syntax match-pattern
      (syntax-rules (_)
        ((match subject () bindings yes no) (if (stream-null? subject) (let bindings yes) no))
        ((match subject (_ . rest) bindings yes no)
         (if-cell (cell subject) (match-pattern (cell-rest cell) rest bindings yes no) no))
        ((match subject (name . rest) (binding ...) yes no)
         (if-cell (cell subject)
           (match-pattern (cell-rest cell) rest (binding ... (name (cell-element cell))) yes no)
           no))
        ((match subject _ bindings yes no) (let bindings yes))
        ((match subject name (binding ...) yes no) (let (binding ... (name subject)) yes))))

    ;; `(stream-of element clause …)` is a comprehension. A clause is `(name in stream)`,
    ;; `(name is value)` or a test, and later loops run inside earlier ones.
    (define-syntax stream-of
      (syntax-rules ()
        ((_ element clause ...) (lazily (comprehend element stream-null clause ...)))))

    ;; The stream of the elements that the clauses give, followed by `tail`.
    (define-syntax comprehend
      (syntax-rules (in is)
        ((_ element tail) (delayed-cell element tail))
        ((_ element tail (name in source) . more)
         (each-before (lambda (name later) (comprehend element later . more)) source tail))
        ((_ element tail (name is value) . more)
         (let ((name value)) (comprehend element tail . more)))
        ((_ element tail test . more) (if test (comprehend element tail . more) tail))))

    (define (each-before procedure source tail)
      (expect-stream 'stream-of source)
      (if-cell (cell source)
        (let ((rest (cell-rest cell)))
          (procedure (cell-element cell) (each-later procedure rest tail)))
        tail))

    (define (each-later procedure source tail)
      (lazily (each-before procedure source tail)))

    ;;; Making streams

    ;; A stream of the elements of `list`.
    (define (list->stream list)
      (expect-list 'list->stream list)
      (elements-then list '()))

    ;; The elements of `list`, and then those of `cycle` for ever.
    (define (elements-then list cycle)
      (lazily
       (cond ((pair? list) (ready-cell (car list) (elements-then (cdr list) cycle)))
             ((pair? cycle) (elements-then cycle cycle))
             (else stream-null))))

    ;; A stream that repeats the objects for ever.
    (define (stream-constant . objects) (elements-then objects objects))

    ;; A stream of the characters of `port`, by default the current input port.
    (define port->stream
      (case-lambda
        (() (characters (current-input-port)))
        ((port)
         (unless (and (input-port? port) (textual-port? port))
           (%wrong-type 'port->stream "a textual input port" port))
         (characters port))))

    (define (characters port)
      (lazily
       (let ((char (read-char port)))
         (if (eof-object? char) stream-null (ready-cell char (characters port))))))

    ;; The endless stream of the numbers from `first` on, `step` apart, by default 1.
    (define stream-from
      (case-lambda
        ((first) (stream-from first 1))
        ((first step)
         (expect 'stream-from number? "a number" first step)
         (numbers first step))))

    (define (numbers first step)
      (lazily (ready-cell first (numbers (+ first step) step))))

    ;; The numbers from `first` up or down to `past`, without that, `step` apart, by default 1 or
    ;; -1.
    (define stream-range
      (case-lambda
        ((first past)
         (expect 'stream-range real? "a real number" first past)
         (stream-range first past (if (< first past) 1 -1)))
        ((first past step)
         (expect 'stream-range real? "a real number" first past step)
         (numbers-before first past step))))

    (define (numbers-before first past step)
      (lazily
       (if (if (> step 0) (< first past) (> first past))
           (ready-cell first (numbers-before (+ first step) past step))
           stream-null)))

    ;; The endless stream of `base`, `(procedure base)`, `procedure` on that, and so on.
    (define (stream-iterate procedure base)
      (expect-procedure 'stream-iterate procedure)
      (ready-cell base (iterates procedure base)))

    (define (iterates procedure previous)
      (lazily
       (let ((next (procedure previous))) (ready-cell next (iterates procedure next)))))

    ;; The results of `mapper` on `seed` and each of its successors, while they satisfy `continue?`.
    (define (stream-unfold mapper continue? successor seed)
      (expect-procedure 'stream-unfold mapper continue? successor)
      (lazily (unfold mapper continue? successor seed)))

    (define (unfold mapper continue? successor seed)
      (if (continue? seed)
          (delayed-cell (mapper seed) (lazily (unfold mapper continue? successor (successor seed))))
          stream-null))

    ;; Several streams, as values. `(procedure seed)` returns the next seed, and for each stream a
    ;; list of its next elements, `#f` for none this time, or the empty list for its end.
    (define (stream-unfolds procedure seed)
      (expect-procedure 'stream-unfolds procedure)
      (let ((rounds (resolve (unfold-rounds procedure seed))))
        (let collect ((at (- (length (cell-element rounds)) 1)) (streams '()))
          (if (< at 0)
              (apply values streams)
              (collect (- at 1) (cons (column at rounds) streams))))))

    (define (unfold-rounds procedure seed)
      (lazily
       (let-values (((next . results) (procedure seed)))
         (ready-cell results (unfold-rounds procedure next)))))

    (define (column at rounds)
      (lazily
       (let ((result (list-ref (stream-car rounds) at)) (later (column at (stream-cdr rounds))))
         (cond ((not result) later)
               ((null? result) stream-null)
               ((list? result) (join (elements-then result '()) later))
               (else (%wrong-type 'stream-unfolds "a list or #f from the procedure" result))))))

    ;;; Streams from streams

    ;; A stream of the elements of all the streams, in order.
    (define (stream-append . streams)
      (expect-streams 'stream-append streams)
      (if (null? streams) stream-null (join-all streams)))

    (define (join-all streams)
      (if (null? (cdr streams)) (car streams) (join (car streams) (join-all (cdr streams)))))

    (define (join front back)
      (lazily
       (if-cell (cell front) (copy-cell cell (join (cell-rest cell) back)) back)))

    ;; A stream of the elements of all the streams in the stream `streams`.
    (define (stream-concat streams)
      (expect-stream 'stream-concat streams)
      (flatten streams))

    (define (flatten streams)
      (lazily
       (if-cell (cell streams)
         (let ((front (cell-element cell)))
           (expect-stream 'stream-concat front)
           (join front (flatten (cell-rest cell)))))))

    ;; The first `count` elements of `stream`, or all if it has fewer.
    (define (stream-take count stream)
      (expect-count 'stream-take count)
      (expect-stream 'stream-take stream)
      (take count stream))

    (define (take count stream)
      (if (= count 0)
          stream-null
          (lazily (if-cell (cell stream) (copy-cell cell (take (- count 1) (cell-rest cell)))))))

    ;; `stream` without its first `count` elements, or the empty stream if it has fewer.
    (define (stream-drop count stream)
      (expect-count 'stream-drop count)
      (expect-stream 'stream-drop stream)
      (drop count stream))

    (define (drop count stream)
      (if (= count 0) stream (lazily (if-cell (cell stream) (drop (- count 1) (cell-rest cell))))))

    ;; The elements of `stream` before the first that fails `test?`.
    (define (stream-take-while test? stream)
      (expect-procedure 'stream-take-while test?)
      (expect-stream 'stream-take-while stream)
      (take-while test? stream))

    (define (take-while test? stream)
      (lazily
       (if-cell (cell stream)
         (let ((element (cell-element cell)))
           (if (test? element)
               (ready-cell element (take-while test? (cell-rest cell)))
               stream-null)))))

    ;; `stream` from its first element that fails `test?`.
    (define (stream-drop-while test? stream)
      (expect-procedure 'stream-drop-while test?)
      (expect-stream 'stream-drop-while stream)
      (drop-while test? stream))

    (define (drop-while test? stream)
      (lazily
       (if-cell (cell stream)
         (if (test? (cell-element cell)) (drop-while test? (cell-rest cell)) cell))))

    ;; The elements of `stream` that satisfy `test?`.
    (define (stream-filter test? stream)
      (expect-procedure 'stream-filter test?)
      (expect-stream 'stream-filter stream)
      (filter test? stream))

    (define (filter test? stream)
      (lazily
       (if-cell (cell stream)
         (let ((element (cell-element cell)) (rest (filter test? (cell-rest cell))))
           (if (test? element) (ready-cell element rest) rest)))))

    ;; The results of `procedure` on the elements at each position, until the shortest stream ends.
    (define stream-map
      (case-lambda
        ((procedure stream)
         (expect-procedure 'stream-map procedure)
         (expect-stream 'stream-map stream)
         (map-one procedure stream))
        ((procedure stream1 stream2)
         (expect-procedure 'stream-map procedure)
         (expect-stream 'stream-map stream1 stream2)
         (map-two procedure stream1 stream2))
        ((procedure stream . streams)
         (expect-procedure 'stream-map procedure)
         (expect-streams 'stream-map (cons stream streams))
         (map-many procedure (cons stream streams)))))

    (define (map-one procedure stream)
      (lazily
       (if-cell (cell stream)
         (delayed-cell (procedure (cell-element cell)) (map-one procedure (cell-rest cell))))))

    (define (map-two procedure stream1 stream2)
      (lazily
       (if-cell (a stream1)
         (if-cell (b stream2)
           (delayed-cell (procedure (cell-element a) (cell-element b))
                         (map-two procedure (cell-rest a) (cell-rest b)))))))

    (define (map-many procedure streams)
      (lazily
       (let ((cells (first-cells streams)))
         (if cells
             (delayed-cell (apply procedure (map cell-element cells))
                           (map-many procedure (map cell-rest cells)))
             stream-null))))

    ;; A stream of a list of the elements at each position, until the shortest stream ends.
    (define (stream-zip stream . streams)
      (expect-streams 'stream-zip (cons stream streams))
      (map-many list (cons stream streams)))

    ;; A stream of `seed`, and then of each result that `stream-fold` would pass on.
    (define (stream-scan procedure seed stream)
      (expect-procedure 'stream-scan procedure)
      (expect-stream 'stream-scan stream)
      (ready-cell seed (scan procedure seed stream)))

    (define (scan procedure seed stream)
      (lazily
       (if-cell (cell stream)
         (let ((result (procedure seed (cell-element cell))))
           (ready-cell result (scan procedure result (cell-rest cell)))))))

    ;; The elements of `stream`, the last first. It forces none of them.
    (define (stream-reverse stream)
      (expect-stream 'stream-reverse stream)
      (lazily (reverse-onto stream stream-null)))

    (define (reverse-onto stream tail)
      (if-cell (cell stream) (reverse-onto (cell-rest cell) (copy-cell cell tail)) tail))

    ;;; Consuming streams

    ;; A list of the elements of `stream`, or of at most `count` of them.
    (define stream->list
      (case-lambda
        ((stream) (stream->list #f stream))
        ((count stream)
         (when count (expect-count 'stream->list count))
         (expect-stream 'stream->list stream)
         (gather count stream '()))))

    (define (gather count stream elements)
      (if-cell (cell (if (eqv? count 0) stream-null stream))
        (gather (and count (- count 1)) (cell-rest cell) (cons (cell-element cell) elements))
        (reverse elements)))

    ;; Calls `procedure` on the result so far, at first `seed`, and each element.
    (define (stream-fold procedure seed stream)
      (expect-procedure 'stream-fold procedure)
      (expect-stream 'stream-fold stream)
      (fold procedure seed stream))

    (define (fold procedure seed stream)
      (if-cell (cell stream)
        (fold procedure (procedure seed (cell-element cell)) (cell-rest cell))
        seed))

    ;; Calls `procedure` on the elements at each position, until the shortest stream ends.
    (define (stream-for-each procedure stream . streams)
      (expect-procedure 'stream-for-each procedure)
      (expect-streams 'stream-for-each (cons stream streams))
      (if (null? streams)
          (visit-one procedure stream)
          (visit-many procedure (cons stream streams))))

    (define (visit-one procedure stream)
      (let ((cell (resolve stream)))
        (when (cell? cell)
          (procedure (cell-element cell))
          (visit-one procedure (cell-rest cell)))))

    (define (visit-many procedure streams)
      (let ((cells (first-cells streams)))
        (when cells
          (apply procedure (map cell-element cells))
          (visit-many procedure (map cell-rest cells)))))

    ;; The number of elements of `stream`. It forces none of them.
    (define (stream-length stream)
      (expect-stream 'stream-length stream)
      (count-from 0 stream))

    (define (count-from count stream)
      (if-cell (cell stream) (count-from (+ count 1) (cell-rest cell)) count))

    ;; The element of `stream` at `index`, counting from 0.
    (define (stream-ref stream index)
      (expect-stream 'stream-ref stream)
      (expect-count 'stream-ref index)
      (element-at stream index index))

    (define (element-at stream left index)
      (if-cell (cell stream)
        (if (= left 0) (cell-element cell) (element-at (cell-rest cell) (- left 1) index))
        (%error 'stream-ref 'out-of-range "the stream ends before the index" index)))))
