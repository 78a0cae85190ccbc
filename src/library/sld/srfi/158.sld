;;; SRFI 158: generators and accumulators. A generator is a thunk that returns its next element, and
;;; at its end an end-of-file object. An accumulator takes elements, and on an end-of-file object
;;; returns what it has made of them.
;;;
;;; Invariant: a generator of this library that has ended stays ended, if its sources do.

(define-library (srfi 158)
  (import (scheme base) (scheme case-lambda)
          (only (kont primitives) %error %wrong-type reverse-list->vector)
          (only (kont internal lists) expect-procedure) (kont internal expect))
  (export generator circular-generator make-iota-generator make-range-generator
          make-coroutine-generator list->generator vector->generator reverse-vector->generator
          string->generator bytevector->generator make-for-each-generator make-unfold-generator
          gcons* gappend gflatten ggroup gmerge gmap gcombine gfilter gremove gstate-filter
          gtake gdrop gtake-while gdrop-while gdelete gdelete-neighbor-dups gindex gselect
          generator->list generator->reverse-list generator->vector generator->vector!
          generator->string generator-fold generator-for-each generator-map->list generator-find
          generator-count generator-any generator-every generator-unfold
          make-accumulator count-accumulator list-accumulator reverse-list-accumulator
          vector-accumulator reverse-vector-accumulator vector-accumulator! string-accumulator
          bytevector-accumulator bytevector-accumulator! sum-accumulator product-accumulator)
  (begin
    (define end (eof-object))

    ;; Binds the next element of `generator`, if it has one.
    (define-syntax if-next
      (syntax-rules ()
        ((_ (element generator) consequent) (if-next (element generator) consequent end))
        ((_ (element generator) consequent alternative)
         (let ((element (generator))) (if (eof-object? element) alternative consequent)))))

    (define (expect-generators who generators)
      (for-each (lambda (generator) (expect-procedure who generator)) generators))

    ;; A generator of a list of the next element of each generator, followed by `(tail)`.
    (define (in-step who generators tail)
      (expect-generators who generators)
      (lambda ()
        (let loop ((rest generators) (elements '()))
          (if (null? rest)
              (append (reverse elements) (tail))
              (if-next (element (car rest)) (loop (cdr rest) (cons element elements)))))))

    ;;; Making generators

    (define (list-elements list cycle)
      (lambda ()
        (when (null? list) (set! list cycle))
        (cond ((pair? list) (let ((element (car list))) (set! list (cdr list)) element))
              ((null? list) end)
              (else (%wrong-type 'list->generator "a list, but it ends in another object" list)))))

    ;; A generator of the objects.
    (define (generator . objects) (list-elements objects '()))

    ;; A generator that repeats the objects for ever.
    (define (circular-generator object . objects) (list-elements '() (cons object objects)))

    ;; A generator of the elements of `list`.
    (define (list->generator list)
      (unless (or (pair? list) (null? list)) (%wrong-type 'list->generator "a list" list))
      (list-elements list '()))

    ;; A generator of `count` numbers from `start` on, by default 0, `step` apart, by default 1.
    (define make-iota-generator
      (case-lambda
        ((count) (make-iota-generator count 0 1))
        ((count start) (make-iota-generator count start 1))
        ((count start step)
         (expect 'make-iota-generator real? "a real number" count)
         (expect 'make-iota-generator number? "a number" start step)
         (let ((start (as-inexact-as step start)) (done 0))
           (lambda ()
             (if (< done count)
                 (let ((number (+ start (* done step)))) (set! done (+ done 1)) number)
                 end))))))

    (define (as-inexact-as model number) (if (exact? model) number (inexact number)))

    ;; A generator of the numbers from `start` on, `step` apart, by default 1, while they are below
    ;; `limit`.
    (define make-range-generator
      (case-lambda
        ((start)
         (expect 'make-range-generator number? "a number" start)
         (lambda () (let ((number start)) (set! start (+ number 1)) number)))
        ((start limit) (make-range-generator start limit 1))
        ((start limit step)
         (expect 'make-range-generator real? "a real number" start limit step)
         (let ((next (as-inexact-as step start)))
           (lambda ()
             (let ((number next))
               (if (< number limit) (begin (set! next (+ number step)) number) end)))))))

    ;; Makes a procedure of a sequence and optional bounds.
    (define-syntax indexed
      (syntax-rules ()
        ((_ self (is? description size ref))
         (case-lambda
           ((sequence) (self sequence 0))
           ((sequence start)
            (expect 'self is? description sequence)
            (self sequence start (size sequence)))
           ((sequence start limit)
            (expect 'self is? description sequence)
            (check-range 'self start limit (size sequence))
            (lambda ()
              (let ((at start))
                (if (< at limit) (begin (set! start (+ at 1)) (ref sequence at)) end))))))))

    ;; `(vector->generator vector [start [end]])`: a generator of the elements.
    (define vector->generator
      (indexed vector->generator (vector? "a vector" vector-length vector-ref)))

    ;; `(string->generator string [start [end]])`: a generator of the characters.
    (define string->generator
      (indexed string->generator (string? "a string" string-length string-ref)))

    ;; `(bytevector->generator bytevector [start [end]])`: a generator of the bytes.
    (define bytevector->generator
      (indexed bytevector->generator
               (bytevector? "a bytevector" bytevector-length bytevector-u8-ref)))

    ;; A generator of the elements of `vector` from before `limit` down to `start`.
    (define reverse-vector->generator
      (case-lambda
        ((vector)
         (expect 'reverse-vector->generator vector? "a vector" vector)
         (reverse-vector->generator vector (vector-length vector) 0))
        ((vector limit) (reverse-vector->generator vector limit 0))
        ((vector limit start)
         (expect 'reverse-vector->generator vector? "a vector" vector)
         (check-range 'reverse-vector->generator start limit (vector-length vector))
         (lambda ()
           (if (> limit start) (begin (set! limit (- limit 1)) (vector-ref vector limit)) end)))))

    ;; A generator of what `procedure` passes to its argument, `yield`. It runs only as far as the
    ;; next element that is asked for.
    (define (make-coroutine-generator procedure)
      (expect-procedure 'make-coroutine-generator procedure)
      (let ((return #f) (resume #f))
        (define (yield element)
          (call/cc (lambda (producer) (set! resume producer) (return element))))
        (set! resume
              (lambda (ignored)
                (procedure yield)
                (set! resume #f)
                (return end)))
        (lambda ()
          (if resume
              (call/cc (lambda (consumer) (set! return consumer) (resume (if #f #f))))
              end))))

    ;; A generator of the elements on which `(for-each procedure collection)` calls the procedure.
    (define (make-for-each-generator for-each collection)
      (expect-procedure 'make-for-each-generator for-each)
      (make-coroutine-generator (lambda (yield) (for-each yield collection))))

    ;; A generator of the results of `mapper` on `seed` and each of its successors, until `stop?`.
    (define (make-unfold-generator stop? mapper successor seed)
      (expect-procedure 'make-unfold-generator stop? mapper successor)
      (let ((ended? #f))
        (lambda ()
          (if (or ended? (stop? seed))
              (begin (set! ended? #t) end)
              (let ((element (mapper seed))) (set! seed (successor seed)) element)))))

    ;;; Generators from generators

    ;; A generator of the arguments but the last, and then of the elements of that.
    (define (gcons* first . more)
      (let ((rest (cons first more)))
        (expect-procedure 'gcons* (list-ref rest (length more)))
        (lambda ()
          (let ((element (car rest)))
            (if (null? (cdr rest)) (element) (begin (set! rest (cdr rest)) element))))))

    ;; A generator of the elements of all the generators, in order.
    (define (gappend . generators)
      (expect-generators 'gappend generators)
      (lambda ()
        (let loop ()
          (if (null? generators)
              end
              (if-next (element (car generators))
                element
                (begin (set! generators (cdr generators)) (loop)))))))

    ;; A generator of the elements of the lists that `generator` gives.
    (define (gflatten generator)
      (expect-procedure 'gflatten generator)
      (let ((pending '()))
        (lambda ()
          (let loop ((rest pending))
            (cond ((pair? rest) (set! pending (cdr rest)) (car rest))
                  ((null? rest) (if-next (list generator) (loop list)))
                  (else (%wrong-type 'gflatten "a list from the generator" rest)))))))

    ;; A generator of lists of `count` elements. The last is shorter, or filled up with `padding`.
    (define ggroup
      (case-lambda
        ((generator count)
         (expect-procedure 'ggroup generator)
         (expect-count 'ggroup count)
         (lambda ()
           (let ((group (generator->list generator count))) (if (null? group) end group))))
        ((generator count padding)
         (gmap (lambda (group) (append group (make-list (- count (length group)) padding)))
               (ggroup generator count)))))

    ;; A generator of the elements of sorted generators, in order. On a tie the earlier goes first.
    (define (gmerge less? generator . generators)
      (expect-generators 'gmerge (cons less? (cons generator generators)))
      (let split ((rest (cons generator generators)) (count (+ (length generators) 1)))
        (let ((half (quotient count 2)))
          (if (= count 1)
              (car rest)
              (merge-two less? (split rest half) (split (list-tail rest half) (- count half)))))))

    ;; It reads an element only when it needs that to choose the next.
    (define (merge-two less? left right)
      (let ((a #f) (b #f) (has-a? #f) (has-b? #f))
        (lambda ()
          (unless has-a? (set! a (left)) (set! has-a? #t))
          (unless has-b? (set! b (right)) (set! has-b? #t))
          (cond ((if (eof-object? b) #f (or (eof-object? a) (less? b a))) (set! has-b? #f) b)
                (else (set! has-a? (eof-object? a)) a)))))

    ;; A generator of the results of `procedure` on the next elements, until one generator ends.
    (define gmap
      (case-lambda
        ((procedure generator)
         (expect-procedure 'gmap procedure generator)
         (lambda () (if-next (element generator) (procedure element))))
        ((procedure generator1 generator2)
         (expect-procedure 'gmap procedure generator1 generator2)
         (lambda () (if-next (a generator1) (if-next (b generator2) (procedure a b)))))
        ((procedure generator . generators)
         (expect-procedure 'gmap procedure)
         (let ((rows (in-step 'gmap (cons generator generators) list)))
           (lambda () (if-next (row rows) (apply procedure row)))))))

    ;; As `gmap`, but `procedure` also gets a state, at first `seed`, and also returns the next one.
    (define (gcombine procedure seed generator . generators)
      (define-syntax step
        (syntax-rules () ((_ call) (let-values (((result state) call)) (set! seed state) result))))
      (expect-procedure 'gcombine procedure generator)
      (if (null? generators)
          (lambda () (if-next (element generator) (step (procedure element seed))))
          (let ((rows (in-step 'gcombine (cons generator generators) (lambda () (list seed)))))
            (lambda () (if-next (row rows) (step (apply procedure row)))))))

    (define-syntax keeping
      (syntax-rules ()
        ((_ (element generator) test)
         (lambda () (let loop () (if-next (element generator) (if test element (loop))))))))

    ;; A generator of the elements that satisfy `test?`.
    (define (gfilter test? generator)
      (expect-procedure 'gfilter test? generator)
      (keeping (element generator) (test? element)))

    ;; A generator of the elements that fail `test?`.
    (define (gremove test? generator)
      (expect-procedure 'gremove test? generator)
      (keeping (element generator) (not (test? element))))

    ;; As `gfilter`, but `procedure` also gets a state, at first `seed`, and also returns the next
    ;; one.
    (define (gstate-filter procedure seed generator)
      (expect-procedure 'gstate-filter procedure generator)
      (keeping (element generator)
        (let-values (((keep? state) (procedure element seed))) (set! seed state) keep?)))

    ;; A generator of the elements that are not the same as `object`, by `same?` or `equal?`.
    (define gdelete
      (case-lambda
        ((object generator) (gdelete object generator equal?))
        ((object generator same?)
         (expect-procedure 'gdelete generator same?)
         (keeping (element generator) (not (same? object element))))))

    ;; A generator of the first of each run of elements that are the same, by `same?` or `equal?`.
    (define gdelete-neighbor-dups
      (case-lambda
        ((generator) (gdelete-neighbor-dups generator equal?))
        ((generator same?)
         (expect-procedure 'gdelete-neighbor-dups generator same?)
         (let ((previous end))
           (keeping (element generator)
             (and (or (eof-object? previous) (not (same? previous element)))
                  (begin (set! previous element) #t)))))))

    ;; A generator of the first `count` elements. If there are fewer, `padding` makes up the number.
    (define gtake
      (case-lambda
        ((generator count) (gtake generator count end))
        ((generator count padding)
         (expect-procedure 'gtake generator)
         (expect-count 'gtake count)
         (lambda ()
           (if (> count 0)
               (begin (set! count (- count 1)) (if-next (element generator) element padding))
               end)))))

    ;; A generator of all but the first `count` elements.
    (define (gdrop generator count)
      (expect-procedure 'gdrop generator)
      (expect-count 'gdrop count)
      (keeping (element generator) (or (= count 0) (begin (set! count (- count 1)) #f))))

    ;; A generator of the elements before the first that fails `test?`.
    (define (gtake-while test? generator)
      (expect-procedure 'gtake-while test? generator)
      (let ((ended? #f))
        (lambda ()
          (if ended?
              end
              (if-next (element generator)
                (if (test? element) element (begin (set! ended? #t) end)))))))

    ;; A generator of the elements from the first that fails `test?`.
    (define (gdrop-while test? generator)
      (expect-procedure 'gdrop-while test? generator)
      (let ((started? #f))
        (keeping (element generator)
          (or started? (begin (set! started? (not (test? element))) started?)))))

    ;; A generator of the elements at the increasing indices that `indices` gives.
    (define (gindex generator indices)
      (expect-procedure 'gindex generator indices)
      (let ((position 0))
        (lambda ()
          (if-next (index indices)
            (begin
              (expect-count 'gindex index)
              (when (< index position)
                (%error 'gindex 'out-of-range "the indices do not increase:" index))
              (let loop ()
                (if-next (element generator)
                  (begin (set! position (+ position 1))
                         (if (> position index) element (loop))))))))))

    ;; A generator of the elements for which `truths` gives a true value.
    (define (gselect generator truths)
      (expect-procedure 'gselect generator truths)
      (lambda ()
        (let loop ()
          (if-next (element generator) (if-next (keep? truths) (if keep? element (loop)))))))

    ;;; Consuming generators

    (define-syntax fold-over
      (syntax-rules ()
        ((_ (element generator) (result seed) next)
         (let loop ((result seed)) (if-next (element generator) (loop next) result)))))

    ;; The elements, the last first. `limit` is a list of the most that are read, or empty.
    (define (gather who generator limit)
      (expect-procedure who generator)
      (cond ((null? limit) (fold-over (element generator) (list '()) (cons element list)))
            ((pair? (cdr limit)) (%error who 'arity "expected at most 2 arguments"))
            (else
             (expect-count who (car limit))
             (let loop ((left (car limit)) (list '()))
               (if (= left 0)
                   list
                   (if-next (element generator) (loop (- left 1) (cons element list)) list))))))

    ;; A list of the elements, or of as many as a `limit` says.
    (define (generator->list generator . limit) (reverse (gather 'generator->list generator limit)))

    ;; As `generator->list`, with the last element first.
    (define (generator->reverse-list generator . limit)
      (gather 'generator->reverse-list generator limit))

    ;; A vector of the elements, or of as many as a `limit` says.
    (define (generator->vector generator . limit)
      (reverse-list->vector (gather 'generator->vector generator limit)))

    ;; A string of the elements, or of as many as a `limit` says.
    (define (generator->string generator . limit)
      (expect-procedure 'generator->string generator)
      (let ((chars (lambda ()
                     (if-next (char generator)
                       (begin (expect 'generator->string char? "a character" char) char)))))
        (list->string (reverse (gather 'generator->string chars limit)))))

    ;; Stores the elements in `vector` from `at` until it is full, and returns it.
    (define (generator->vector! vector at generator)
      (expect 'generator->vector! vector? "a vector" vector)
      (expect-procedure 'generator->vector! generator)
      (let loop ((at (check-index 'generator->vector! at 0 (vector-length vector))))
        (if (< at (vector-length vector))
            (if-next (element generator)
              (begin (vector-set! vector at element) (loop (+ at 1)))
              vector)
            vector)))

    ;; Calls `procedure` on the next elements and the result so far, which starts as `seed`.
    (define generator-fold
      (case-lambda
        ((procedure seed generator)
         (expect-procedure 'generator-fold procedure generator)
         (fold-over (element generator) (result seed) (procedure element result)))
        ((procedure seed generator . generators)
         (expect-procedure 'generator-fold procedure)
         (let ((rows (in-step 'generator-fold (cons generator generators) list)))
           (fold-over (row rows) (result seed) (apply procedure (append row (list result))))))))

    ;; Calls `procedure` on the next elements, until one generator ends.
    (define generator-for-each
      (case-lambda
        ((procedure generator)
         (expect-procedure 'generator-for-each procedure generator)
         (fold-over (element generator) (nothing (if #f #f)) (begin (procedure element) nothing)))
        ((procedure generator . generators)
         (expect-procedure 'generator-for-each procedure)
         (generator-for-each (lambda (row) (apply procedure row))
                             (in-step 'generator-for-each (cons generator generators) list)))))

    ;; A list of the results of `procedure` on the next elements, until one generator ends.
    (define generator-map->list
      (case-lambda
        ((procedure generator)
         (expect-procedure 'generator-map->list procedure generator)
         (reverse (fold-over (element generator) (results '()) (cons (procedure element) results))))
        ((procedure generator . generators)
         (expect-procedure 'generator-map->list procedure)
         (generator-map->list (lambda (row) (apply procedure row))
                              (in-step 'generator-map->list (cons generator generators) list)))))

    ;; The first element that satisfies `test?`, or `#f`.
    (define (generator-find test? generator)
      (expect-procedure 'generator-find test? generator)
      (let loop () (if-next (element generator) (if (test? element) element (loop)) #f)))

    ;; The number of elements that satisfy `test?`.
    (define (generator-count test? generator)
      (expect-procedure 'generator-count test? generator)
      (fold-over (element generator) (count 0) (if (test? element) (+ count 1) count)))

    ;; The first true result of `test?` on an element, or `#f`.
    (define (generator-any test? generator)
      (expect-procedure 'generator-any test? generator)
      (let loop () (if-next (element generator) (or (test? element) (loop)) #f)))

    ;; `#f` if some element fails `test?`, and otherwise its last result, or `#t`.
    (define (generator-every test? generator)
      (expect-procedure 'generator-every test? generator)
      (let loop ((last #t)) (and last (if-next (element generator) (loop (test? element)) last))))

    ;; The collection that `unfold`, which is like SRFI 1's, makes of the elements.
    (define (generator-unfold generator unfold . arguments)
      (expect-procedure 'generator-unfold generator unfold)
      (apply unfold eof-object? values (lambda (previous) (generator)) (generator) arguments))

    ;;; Accumulators

    (define-syntax accumulator
      (syntax-rules ()
        ((_ element (state seed) next result)
         (let ((state seed))
           (lambda (element) (if (eof-object? element) result (set! state next)))))))

    ;; An accumulator that folds `procedure` from `seed`, and at the end calls `finish` on the
    ;; result.
    (define (make-accumulator procedure seed finish)
      (expect-procedure 'make-accumulator procedure finish)
      (accumulator element (state seed) (procedure element state) (finish state)))

    ;; An accumulator of the number of elements.
    (define (count-accumulator) (accumulator element (count 0) (+ count 1) count))

    ;; An accumulator of the sum of the elements.
    (define (sum-accumulator) (accumulator element (sum 0) (+ sum element) sum))

    ;; An accumulator of the product of the elements.
    (define (product-accumulator) (accumulator element (product 1) (* product element) product))

    ;; An accumulator of a list.
    (define (list-accumulator) (make-accumulator cons '() reverse))

    ;; An accumulator of a list, with the last element first.
    (define (reverse-list-accumulator) (make-accumulator cons '() values))

    ;; An accumulator of a vector.
    (define (vector-accumulator) (make-accumulator cons '() reverse-list->vector))

    ;; An accumulator of a vector, with the last element first.
    (define (reverse-vector-accumulator) (make-accumulator cons '() list->vector))

    ;; An accumulator of a string.
    (define (string-accumulator)
      (accumulator char (port (open-output-string))
                   (begin (write-char char port) port) (get-output-string port)))

    ;; An accumulator of a bytevector.
    (define (bytevector-accumulator)
      (accumulator byte (port (open-output-bytevector))
                   (begin (write-u8 byte port) port) (get-output-bytevector port)))

    ;; An accumulator that stores its elements in `vector`, from `at` on.
    (define (vector-accumulator! vector at)
      (expect 'vector-accumulator! vector? "a vector" vector)
      (accumulator element (next (check-index 'vector-accumulator! at 0 (vector-length vector)))
                   (begin (vector-set! vector next element) (+ next 1)) vector))

    ;; An accumulator that stores its elements in `bytevector`, from `at` on.
    (define (bytevector-accumulator! bytevector at)
      (expect 'bytevector-accumulator! bytevector? "a bytevector" bytevector)
      (accumulator byte
                   (next (check-index 'bytevector-accumulator! at 0 (bytevector-length bytevector)))
                   (begin (bytevector-u8-set! bytevector next byte) (+ next 1)) bytevector))))
