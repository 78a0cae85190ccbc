;;; SRFI 171's tools for writing transducers: reductions that can stop early.

(define-library (srfi 171 meta)
  (import (scheme base) (only (kont internal lists) at-end expect-procedure) (kont internal expect))
  (export reduced reduced? unreduce ensure-reduced preserving-reduced
          list-reduce vector-reduce string-reduce bytevector-u8-reduce port-reduce generator-reduce)
  (begin
    ;; Whether `object` is a result that ends a reduction.
    (define-record-type <reduced> (wrap result) reduced? (result unwrap))

    ;; `result`, marked as one that ends the reduction.
    (define (reduced result) (wrap result))

    ;; The result that `reduced` has marked.
    (define (unreduce object)
      (expect 'unreduce reduced? "a reduced result" object)
      (unwrap object))

    ;; `result` with that mark, which it may have already.
    (define (ensure-reduced result) (if (reduced? result) result (wrap result)))

    ;; `reducer`, made to mark a marked result again, so that an inner reduction ends the outer too.
    (define (preserving-reduced reducer)
      (expect-procedure 'preserving-reduced reducer)
      (lambda (result element)
        (let ((next (reducer result element))) (if (reduced? next) (wrap next) next))))

    (define-syntax unless-reduced
      (syntax-rules ()
        ((_ (result call) go-on)
         (let ((result call)) (if (reduced? result) (unwrap result) go-on)))))

    ;; Calls `reducer` on the result so far, at first `seed`, and each element, until one is marked.
    (define (list-reduce reducer seed list)
      (expect-procedure 'list-reduce reducer)
      (let loop ((result seed) (rest list))
        (if (pair? rest)
            (unless-reduced (result (reducer result (car rest))) (loop result (cdr rest)))
            (at-end 'list-reduce rest list result))))

    (define-syntax reduce-indexed
      (syntax-rules ()
        ((_ who (is? description size ref) reducer seed sequence)
         (begin
           (expect-procedure who reducer)
           (expect who is? description sequence)
           (let loop ((result seed) (at 0))
             (if (< at (size sequence))
                 (unless-reduced (result (reducer result (ref sequence at))) (loop result (+ at 1)))
                 result))))))

    ;; As `list-reduce`, over a vector.
    (define (vector-reduce reducer seed vector)
      (reduce-indexed 'vector-reduce (vector? "a vector" vector-length vector-ref) reducer seed
                      vector))

    ;; As `list-reduce`, over a string.
    (define (string-reduce reducer seed string)
      (reduce-indexed 'string-reduce (string? "a string" string-length string-ref) reducer seed
                      string))

    ;; As `list-reduce`, over a bytevector.
    (define (bytevector-u8-reduce reducer seed bytevector)
      (reduce-indexed 'bytevector-u8-reduce
                      (bytevector? "a bytevector" bytevector-length bytevector-u8-ref)
                      reducer seed bytevector))

    ;; As `list-reduce`, over the elements of a generator.
    (define (generator-reduce reducer seed generator)
      (expect-procedure 'generator-reduce reducer generator)
      (let loop ((result seed))
        (let ((element (generator)))
          (if (eof-object? element)
              result
              (unless-reduced (result (reducer result element)) (loop result))))))

    ;; As `list-reduce`, over the results of `(reader port)` before an end-of-file object.
    (define (port-reduce reducer seed reader port)
      (expect-procedure 'port-reduce reducer reader)
      (generator-reduce reducer seed (lambda () (reader port))))))
