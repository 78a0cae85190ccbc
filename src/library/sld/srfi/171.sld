;;; SRFI 171: transducers. A reducer returns its seed when it has no argument, finishes a result
;;; when it has one, and adds an element to a result when it has two. A transducer turns one reducer
;;; into another.

(define-library (srfi 171)
  (import (scheme base) (scheme case-lambda) (scheme write) (srfi 171 meta)
          (only (srfi 69) hash-table? hash-table-exists? hash-table-ref/default hash-table-set!
                make-hash-table)
          (only (kont primitives) %unique) (only (kont internal lists) expect-procedure)
          (kont internal expect))
  (export list-transduce vector-transduce string-transduce bytevector-u8-transduce port-transduce
          generator-transduce rcons reverse-rcons rcount rany revery
          tmap tfilter tremove tfilter-map treplace tdrop tdrop-while ttake ttake-while tconcatenate
          tappend-map tflatten tdelete-neighbor-duplicates tdelete-duplicates tsegment tpartition
          tadd-between tenumerate tlog)
  (begin
    (define nothing (%unique "nothing"))

    ;;; Running a transducer

    (define-syntax transducing
      (syntax-rules ()
        ((_ self reduce is? description)
         (case-lambda
           ((transducer reducer source)
            (expect-procedure 'self reducer)
            (self transducer reducer (reducer) source))
           ((transducer reducer seed source)
            (expect-procedure 'self transducer reducer)
            (expect 'self is? description source)
            (let ((whole (transducer reducer)))
              (expect-procedure 'self whole)
              (whole (reduce whole seed source))))))))

    ;; `(list-transduce transducer reducer [seed] list)`: the finished result of `reducer` on the
    ;; elements that come through `transducer`.
    (define list-transduce (transducing list-transduce list-reduce list? "a list"))

    ;; As `list-transduce`, over a vector.
    (define vector-transduce (transducing vector-transduce vector-reduce vector? "a vector"))

    ;; As `list-transduce`, over a string.
    (define string-transduce (transducing string-transduce string-reduce string? "a string"))

    ;; As `list-transduce`, over a bytevector.
    (define bytevector-u8-transduce
      (transducing bytevector-u8-transduce bytevector-u8-reduce bytevector? "a bytevector"))

    ;; As `list-transduce`, over the elements of a generator.
    (define generator-transduce
      (transducing generator-transduce generator-reduce procedure? "a procedure"))

    ;; As `list-transduce`, over the results of `reader` before an end-of-file object.
    (define port-transduce
      (case-lambda
        ((transducer reducer reader)
         (expect-procedure 'port-transduce transducer reducer reader)
         (generator-transduce transducer reducer reader))
        ((transducer reducer reader port)
         (expect-procedure 'port-transduce reducer)
         (port-transduce transducer reducer (reducer) reader port))
        ((transducer reducer seed reader port)
         (expect-procedure 'port-transduce transducer reducer reader)
         (expect 'port-transduce port? "a port" port)
         (generator-transduce transducer reducer seed (lambda () (reader port))))))

    ;;; Reducers

    (define-syntax reducing
      (syntax-rules ()
        ((_ (result element) seed finish step)
         (case-lambda (() seed) ((result) finish) ((result element) step)))))

    ;; A reducer that makes a list.
    (define rcons
      (reducing (list element) '() (begin (expect-list 'rcons list) (reverse list))
                (cons element list)))

    ;; A reducer that makes a list, with the last element first.
    (define reverse-rcons (reducing (list element) '() list (cons element list)))

    ;; A reducer that counts.
    (define rcount
      (reducing (count element) 0 count
                (begin (expect 'rcount number? "a number" count) (+ count 1))))

    ;; A reducer that gives the first true result of `test?`, or `#f`.
    (define (rany test?)
      (expect-procedure 'rany test?)
      (reducing (result element) #f result (cond ((test? element) => reduced) (else #f))))

    ;; A reducer that gives `#f` if an element fails `test?`, and otherwise its last result, or
    ;; `#t`.
    (define (revery test?)
      (expect-procedure 'revery test?)
      (reducing (result element) #t result (or (and result (test? element)) (reduced #f))))

    ;;; Transducers

    ;; Makes a transducer that changes only the step. Each use of it has its own `state`.
    (define-syntax stepping
      (syntax-rules ()
        ((_ (next result element) state step)
         (lambda (next) (let state (reducing (result element) (next) (next result) step))))))

    ;; A transducer that passes on the result of `procedure` on each element.
    (define (tmap procedure)
      (expect-procedure 'tmap procedure)
      (stepping (next result element) () (next result (procedure element))))

    ;; A transducer that passes on the elements that satisfy `test?`.
    (define (tfilter test?)
      (expect-procedure 'tfilter test?)
      (stepping (next result element) () (if (test? element) (next result element) result)))

    ;; A transducer that passes on the elements that fail `test?`.
    (define (tremove test?)
      (expect-procedure 'tremove test?)
      (tfilter (lambda (element) (not (test? element)))))

    ;; A transducer that passes on the true results of `procedure`.
    (define (tfilter-map procedure)
      (expect-procedure 'tfilter-map procedure)
      (stepping (next result element) ()
        (let ((value (procedure element))) (if value (next result value) result))))

    ;; A transducer that replaces the elements that are keys of an alist or a hash table by their
    ;; values. With a procedure, it is `tmap`.
    (define (treplace replacements)
      (cond ((procedure? replacements) (tmap replacements))
            ((hash-table? replacements)
             (tmap (lambda (element) (hash-table-ref/default replacements element element))))
            (else
             (expect-alist 'treplace replacements)
             (tmap (lambda (element)
                     (cond ((assoc element replacements) => cdr) (else element)))))))

    ;; A transducer that passes on all but the first `count` elements.
    (define (tdrop count)
      (expect-count 'tdrop count)
      (stepping (next result element) ((left count))
        (if (= left 0) (next result element) (begin (set! left (- left 1)) result))))

    ;; A transducer that passes on the elements from the first that fails `test?`.
    (define (tdrop-while test?)
      (expect-procedure 'tdrop-while test?)
      (stepping (next result element) ((started? #f))
        (if (or started? (not (test? element)))
            (begin (set! started? #t) (next result element))
            result)))

    ;; A transducer that passes on `count` elements, and then ends the reduction.
    (define (ttake count)
      (expect-count 'ttake count)
      (stepping (next result element) ((left count))
        (let ((result (if (> left 0) (next result element) result)))
          (set! left (- left 1))
          (if (> left 0) result (ensure-reduced result)))))

    ;; A transducer that ends the reduction at the first element that fails `test?`. `finish` gets
    ;; the result and that element, and returns the last result.
    (define ttake-while
      (case-lambda
        ((test?) (ttake-while test? (lambda (result element) result)))
        ((test? finish)
         (expect-procedure 'ttake-while test? finish)
         (stepping (next result element) ()
           (if (test? element) (next result element) (ensure-reduced (finish result element)))))))

    ;; A transducer that passes on the elements of each list.
    (define tconcatenate
      (stepping (next result list) () (list-reduce (preserving-reduced next) result list)))

    ;; A transducer that passes on the elements of each list that `procedure` returns.
    (define (tappend-map procedure)
      (expect-procedure 'tappend-map procedure)
      (lambda (next) ((tmap procedure) (tconcatenate next))))

    ;; A transducer that passes on what is not a list, from any depth of the lists.
    (define tflatten
      (stepping (next result element) ()
        (let walk ((result result) (element element))
          (if (list? element)
              (list-reduce (preserving-reduced walk) result element)
              (next result element)))))

    ;; A transducer that passes on the first of each run of elements that are the same, by `same?`
    ;; or `equal?`.
    (define tdelete-neighbor-duplicates
      (case-lambda
        (() (tdelete-neighbor-duplicates equal?))
        ((same?)
         (expect-procedure 'tdelete-neighbor-duplicates same?)
         (stepping (next result element) ((previous nothing))
           (if (and (not (eq? previous nothing)) (same? previous element))
               result
               (begin (set! previous element) (next result element)))))))

    ;; A transducer that passes on each element only the first time, by `same?` or `equal?`.
    (define tdelete-duplicates
      (case-lambda
        (() (tdelete-duplicates equal?))
        ((same?)
         (expect-procedure 'tdelete-duplicates same?)
         (stepping (next result element)
             ;; No hash is known to agree with an equality of the program's own.
             ((seen (if (memq same? (list eq? eqv? equal? string=? =))
                        (make-hash-table same?)
                        (make-hash-table same? (lambda (key) 0)))))
           (if (hash-table-exists? seen element)
               result
               (begin (hash-table-set! seen element #t) (next result element)))))))

    ;; Finishes `result`, after passing on the reversed `group` if that has elements.
    (define (flush next result group)
      (let ((result (if (null? group) result (next result (reverse group)))))
        (next (if (reduced? result) (unreduce result) result))))

    ;; A transducer that passes on lists of `count` elements. The last may have fewer.
    (define (tsegment count)
      (check-index 'tsegment count 1 #xfffffffff)
      (lambda (next)
        (let ((group '()) (size 0))
          (reducing (result element) (next) (flush next result group)
            (let ((longer (cons element group)) (is-full? (= (+ size 1) count)))
              (set! group (if is-full? '() longer))
              (set! size (if is-full? 0 (+ size 1)))
              (if is-full? (next result (reverse longer)) result))))))

    ;; A transducer that passes on a list of each run of elements on which `procedure` gives the
    ;; same.
    (define (tpartition procedure)
      (expect-procedure 'tpartition procedure)
      (lambda (next)
        (let ((group '()) (mark nothing))
          (reducing (result element) (next) (flush next result group)
            (let* ((new-mark (procedure element))
                   (goes-on? (or (null? group) (equal? new-mark mark)))
                   (result (if goes-on? result (next result (reverse group)))))
              (set! mark new-mark)
              (set! group (if (reduced? result) '() (cons element (if goes-on? group '()))))
              result)))))

    ;; A transducer that passes on `separator` between the elements.
    (define (tadd-between separator)
      (stepping (next result element) ((is-first? #t))
        (let ((result (if is-first? result (next result separator))))
          (set! is-first? #f)
          (if (reduced? result) result (next result element)))))

    ;; A transducer that passes on a pair of each element's index, from `start` or 0, and the
    ;; element.
    (define tenumerate
      (case-lambda
        (() (tenumerate 0))
        ((start)
         (expect 'tenumerate number? "a number" start)
         (stepping (next result element) ((index start))
           (let ((pair (cons index element))) (set! index (+ index 1)) (next result pair))))))

    ;; A transducer that calls `logger` on the result so far and each element, or else writes that.
    (define tlog
      (case-lambda
        (() (tlog (lambda (result element) (write element) (newline))))
        ((logger)
         (expect-procedure 'tlog logger)
         (stepping (next result element) ()
                   (begin (logger result element) (next result element))))))))
