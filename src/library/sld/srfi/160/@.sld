;;; SRFI 160 for the type `@vector`. `bounds` stands for an optional start and end.
;;;
;;; @ stands for: u8 s8 u16 s16 u32 s32 u64 s64 f32 f64 c64 c128

(define-library (srfi 160 @)
  (import (scheme base) (scheme case-lambda) (scheme write) (srfi 160 base)
          (only (srfi 128) make-default-comparator make-vector-comparator)
          (only (kont primitives) %error %wrong-type)
          (only (kont internal lists) expect-procedure) (kont internal expect)
          (kont internal @vector-walks))
  (export make-@vector @vector @? @vector? @vector-length @vector-ref @vector-set!
          @vector-unfold @vector-unfold-right @vector-unfold! @vector-unfold-right!
          @vector-copy @vector-reverse-copy @vector-copy! @vector-reverse-copy!
          @vector-append @vector-concatenate @vector-append-subvectors
          @vector-empty? @vector= @vector-take @vector-take-right @vector-drop
          @vector-drop-right @vector-segment @vector-fold @vector-fold-right
          @vector-map @vector-map! @vector-for-each @vector-count @vector-cumulate
          @vector-take-while @vector-take-while-right @vector-drop-while
          @vector-drop-while-right @vector-index @vector-index-right @vector-skip
          @vector-skip-right @vector-any @vector-every @vector-partition @vector-filter
          @vector-remove @vector-swap! @vector-fill! @vector-reverse!
          @vector->list reverse-@vector->list list->@vector reverse-list->@vector
          @vector->vector vector->@vector make-@vector-generator @vector-comparator
          write-@vector)
  (begin
    (define (size who vector)
      (expect who @vector? "a @vector" vector)
      (@vector-length vector))

    ;; Checks the optional bounds of a sequence of `length` elements, and binds them.
    (define-syntax with-range
      (syntax-rules ()
        ((_ who length bounds (start end) body ...)
         (let-values (((start end) (listed-range who bounds length))) body ...))))

    ;; As `@vector-set!` does, a vector of inexact numbers also takes exact ones.
    (define (element who object)
      (if (or (@? object) (and (number? object) (@? 0.0) (@? (inexact object))))
          object
          (%wrong-type who "a number that a @vector can hold" object)))

    (define-syntax for-indices
      (syntax-rules ()
        ((_ (at start end) body ...) (do ((at start (+ at 1))) ((>= at end)) body ...))))

    (define-syntax tabulate
      (syntax-rules ()
        ((_ (at count) value)
         (let* ((end count) (result (make-@vector end)))
           (for-indices (at 0 end) (@vector-set! result at value))
           result))))

    ;;; Copying

    (define (part vector start end)
      (tabulate (at (- end start)) (@vector-ref vector (+ start at))))

    (define (move! to at from start end)
      (let ((shift (- at start)))
        (if (<= shift 0)
            (for-indices (i start end) (@vector-set! to (+ i shift) (@vector-ref from i)))
            (do ((i (- end 1) (- i 1))) ((< i start))
              (@vector-set! to (+ i shift) (@vector-ref from i))))))

    (define (swap! vector i j)
      (let ((first (@vector-ref vector i)))
        (@vector-set! vector i (@vector-ref vector j))
        (@vector-set! vector j first)))

    (define (reverse-part! vector start end)
      (do ((low start (+ low 1)) (high (- end 1) (- high 1))) ((>= low high))
        (swap! vector low high)))

    (define (reversed vector)
      (reverse-part! vector 0 (@vector-length vector))
      vector)

    (define (copy who vector bounds)
      (with-range who (size who vector) bounds (start end) (part vector start end)))

    ;; A new vector of the elements.
    (define (@vector-copy vector . bounds) (copy '@vector-copy vector bounds))

    ;; A new vector of the elements, the last first.
    (define (@vector-reverse-copy vector . bounds)
      (reversed (copy '@vector-reverse-copy vector bounds)))

    (define (copy-into! who to at from bounds reverse?)
      (with-range who (size who from) bounds (start end)
        (check-index who at 0 (- (size who to) (- end start)))
        (move! to at from start end)
        (when reverse? (reverse-part! to at (+ at (- end start))))))

    ;; Copies the elements of `from` into `to` at `at`. They may overlap.
    (define (@vector-copy! to at from . bounds)
      (copy-into! '@vector-copy! to at from bounds #f))

    ;; As `@vector-copy!`, but the elements arrive the last first.
    (define (@vector-reverse-copy! to at from . bounds)
      (copy-into! '@vector-reverse-copy! to at from bounds #t))

    (define (concatenate who vectors)
      (expect-list who vectors)
      (let ((result (do ((rest vectors (cdr rest)) (total 0 (+ total (size who (car rest)))))
                        ((null? rest) (make-@vector total)))))
        (do ((rest vectors (cdr rest)) (at 0 (+ at (@vector-length (car rest)))))
            ((null? rest) result)
          (move! result at (car rest) 0 (@vector-length (car rest))))))

    ;; A new vector of the elements of all the vectors.
    (define (@vector-append . vectors) (concatenate '@vector-append vectors))

    ;; A new vector of the elements of all the vectors in the list `vectors`.
    (define (@vector-concatenate vectors) (concatenate '@vector-concatenate vectors))

    ;; A new vector joined from parts, each given as three arguments: a vector, a start and an end.
    (define (@vector-append-subvectors . parts)
      (unless (= (remainder (length parts) 3) 0)
        (%error '@vector-append-subvectors 'arity "expected a start and an end after each vector"))
      (do ((rest parts (list-tail rest 3))
           (copies '()
                   (cons (copy '@vector-append-subvectors (car rest)
                               (list (cadr rest) (list-ref rest 2)))
                         copies)))
          ((null? rest) (@vector-concatenate (reverse copies)))))

    ;; The number of elements that remain beside `count` of them.
    (define (others who vector count)
      (let ((length (size who vector))) (- length (check-index who count 0 length))))

    ;; A new vector of the first `count` elements.
    (define (@vector-take vector count)
      (others '@vector-take vector count)
      (part vector 0 count))

    ;; A new vector of the last `count` elements.
    (define (@vector-take-right vector count)
      (@vector-copy vector (others '@vector-take-right vector count)))

    ;; A new vector of all but the first `count` elements.
    (define (@vector-drop vector count)
      (others '@vector-drop vector count)
      (@vector-copy vector count))

    ;; A new vector of all but the last `count` elements.
    (define (@vector-drop-right vector count)
      (part vector 0 (others '@vector-drop-right vector count)))

    ;; A list of new vectors of `count` elements each. The last may have fewer.
    (define (@vector-segment vector count)
      (let ((length (size '@vector-segment vector)))
        (expect-count '@vector-segment count)
        (when (= count 0) (%error '@vector-segment 'out-of-range "the count is zero"))
        (do ((start 0 (+ start count))
             (parts '() (cons (part vector start (min length (+ start count))) parts)))
            ((>= start length) (reverse parts)))))

    ;;; Changing in place

    ;; Exchanges the elements at `i` and `j`.
    (define (@vector-swap! vector i j)
      (let ((last (- (size '@vector-swap! vector) 1)))
        (swap! vector (check-index '@vector-swap! i 0 last) (check-index '@vector-swap! j 0 last))))

    ;; Stores `fill` as each element.
    (define (@vector-fill! vector fill . bounds)
      (with-range '@vector-fill! (size '@vector-fill! vector) bounds (start end)
        (element '@vector-fill! fill)
        (for-indices (at start end) (@vector-set! vector at fill))))

    ;; Reverses the elements in place.
    (define (@vector-reverse! vector . bounds)
      (with-range '@vector-reverse! (size '@vector-reverse! vector) bounds (start end)
        (reverse-part! vector start end)))

    ;;; Unfolding

    (define (unfold-into! who procedure vector start end seed from-right?)
      (expect-procedure who procedure)
      (check-range who start end (size who vector))
      (let loop ((at (if from-right? (- end 1) start)) (seed seed))
        (if (and (<= start at) (< at end))
            (let-values (((value seed) (procedure at seed)))
              (@vector-set! vector at (element who value))
              (loop (if from-right? (- at 1) (+ at 1)) seed))
            vector)))

    (define (unfold who procedure length seed from-right?)
      (check-index who length 0 #xfffffffff)
      (unfold-into! who procedure (make-@vector length) 0 length seed from-right?))

    ;; A new vector of `length` elements. `procedure` gets each index and a seed, and returns the
    ;; element and the next seed.
    (define (@vector-unfold procedure length seed)
      (unfold '@vector-unfold procedure length seed #f))

    ;; As `@vector-unfold`, but from the last index to the first.
    (define (@vector-unfold-right procedure length seed)
      (unfold '@vector-unfold-right procedure length seed #t))

    ;; As `@vector-unfold`, but it stores the elements in `vector`, from `start` up to `end`.
    (define (@vector-unfold! procedure vector start end seed)
      (unfold-into! '@vector-unfold! procedure vector start end seed #f))

    ;; As `@vector-unfold!`, but from the last index to the first.
    (define (@vector-unfold-right! procedure vector start end seed)
      (unfold-into! '@vector-unfold-right! procedure vector start end seed #t))

    ;;; Walking

    ;; Whether `vector` has no element.
    (define (@vector-empty? vector) (= (size '@vector-empty? vector) 0))

    ;; Whether each vector is as long as the next, with elements that are `=`.
    (define (@vector= . vectors)
      (for-each (lambda (vector) (size '@vector= vector)) vectors)
      (let loop ((rest vectors))
        (or (null? rest)
            (null? (cdr rest))
            (and (= (@vector-length (car rest)) (@vector-length (cadr rest)))
                 (@vector-every = (car rest) (cadr rest))
                 (loop (cdr rest))))))

    ;; `(@vector-map procedure vector vectors …)`: a new vector of the results of `procedure` on
    ;; the elements at each index.
    (define @vector-map
      (over-vectors '@vector-map (procedure vector) (count call)
        (tabulate (at count) (element '@vector-map (call at)))))

    ;; `(@vector-map! procedure vector vectors …)`: as `@vector-map`, but it stores the results
    ;; in `vector` itself.
    (define @vector-map!
      (over-vectors '@vector-map! (procedure vector) (count call)
        (for-indices (at 0 count) (@vector-set! vector at (element '@vector-map! (call at))))))

    ;; `(@vector-for-each procedure vector vectors …)`: calls `procedure` on the elements at each
    ;; index.
    (define @vector-for-each
      (over-vectors '@vector-for-each (procedure vector) (count call)
        (for-indices (at 0 count) (call at))))

    ;; A new vector of each result that `@vector-fold` would pass on.
    (define (@vector-cumulate procedure seed vector)
      (expect-procedure '@vector-cumulate procedure)
      (unfold '@vector-cumulate
              (lambda (at seed)
                (let ((next (procedure seed (@vector-ref vector at)))) (values next next)))
              (size '@vector-cumulate vector) seed #f))

    ;; The number of elements at the front that satisfy `test?`.
    (define (prefix-length who test? vector)
      (expect-procedure who test?)
      (let ((length (size who vector))) (or (@vector-skip test? vector) length)))

    (define (suffix-length who test? vector)
      (expect-procedure who test?)
      (let ((length (size who vector))) (- length (or (@vector-skip-right test? vector) -1) 1)))

    ;; A new vector of the elements before the first that fails `test?`.
    (define (@vector-take-while test? vector)
      (@vector-take vector (prefix-length '@vector-take-while test? vector)))

    ;; A new vector of the elements from the first that fails `test?`.
    (define (@vector-drop-while test? vector)
      (@vector-drop vector (prefix-length '@vector-drop-while test? vector)))

    ;; A new vector of the elements after the last that fails `test?`.
    (define (@vector-take-while-right test? vector)
      (@vector-take-right vector (suffix-length '@vector-take-while-right test? vector)))

    ;; A new vector of the elements up to and with the last that fails `test?`.
    (define (@vector-drop-while-right test? vector)
      (@vector-drop-right vector (suffix-length '@vector-drop-while-right test? vector)))

    ;; Two values: a new vector with the elements that satisfy `test?` in front of the others, each
    ;; in their order, and the number of the former.
    (define (@vector-partition test? vector) (divide '@vector-partition test? vector))

    ;; The others are stored from the back, and then turned round.
    (define (divide who test? vector)
      (expect-procedure who test?)
      (let* ((length (size who vector)) (result (make-@vector length)))
        (let loop ((at 0) (count 0))
          (if (< at length)
              (let* ((value (@vector-ref vector at)) (in? (test? value)))
                (@vector-set! result (if in? count (- length 1 (- at count))) value)
                (loop (+ at 1) (if in? (+ count 1) count)))
              (begin (reverse-part! result count length) (values result count))))))

    ;; A new vector of the elements that satisfy `test?`.
    (define (@vector-filter test? vector)
      (let-values (((all count) (divide '@vector-filter test? vector))) (part all 0 count)))

    ;; A new vector of the elements that fail `test?`.
    (define (@vector-remove test? vector)
      (let-values (((all count) (divide '@vector-remove test? vector))) (@vector-copy all count)))

    ;;; Converting

    ;; A new list of the elements, the last first.
    (define (reverse-@vector->list vector . bounds)
      (with-range 'reverse-@vector->list (size 'reverse-@vector->list vector) bounds (start end)
        (reverse (@vector->list vector start end))))

    ;; A new vector of the numbers in `list`, the last first.
    (define (reverse-list->@vector list)
      (expect-list 'reverse-list->@vector list)
      (for-each (lambda (number) (element 'reverse-list->@vector number)) list)
      (reversed (list->@vector list)))

    ;; A new plain vector of the elements.
    (define (@vector->vector vector . bounds)
      (with-range '@vector->vector (size '@vector->vector vector) bounds (start end)
        (let ((result (make-vector (- end start))))
          (for-indices (at start end) (vector-set! result (- at start) (@vector-ref vector at)))
          result)))

    ;; A new vector of the elements of a plain vector.
    (define (vector->@vector vector . bounds)
      (expect 'vector->@vector vector? "a vector" vector)
      (with-range 'vector->@vector (vector-length vector) bounds (start end)
        (tabulate (at (- end start)) (element 'vector->@vector (vector-ref vector (+ start at))))))

    ;; A generator of the elements.
    (define (make-@vector-generator vector . bounds)
      (with-range 'make-@vector-generator (size 'make-@vector-generator vector) bounds (at end)
        (lambda ()
          (if (< at end) (begin (set! at (+ at 1)) (@vector-ref vector (- at 1))) (eof-object)))))

    ;; A comparator of these vectors, by length and then by element.
    (define @vector-comparator
      (make-vector-comparator (make-default-comparator) @vector? @vector-length @vector-ref))

    ;; Writes `vector` as `#@(…)` to `port`, by default the current output port.
    (define write-@vector
      (case-lambda
        ((vector) (write-@vector vector (current-output-port)))
        ((vector port)
         (size 'write-@vector vector)
         (unless (and (output-port? port) (textual-port? port) (output-port-open? port))
           (%wrong-type 'write-@vector "an open textual output port" port))
         (write-string "#@" port)
         (write (@vector->list vector) port))))))
