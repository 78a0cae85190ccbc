;;; What the streams of SRFI 41 are made of.
;;;
;;; A stream is the empty stream, a cell, or a suspension of one of the three. A cell has an
;;; element, which may be delayed, and the rest of the stream.
;;;
;;; Invariant: a thunk that gives another suspension hands its place to that one's thunk, so a chain
;;; of any length is forced in constant space.

(define-library (kont internal lazy-lists)
  (import (scheme base) (only (kont primitives) %error %wrong-type))
  (export stream-null stream-cons stream? stream-null? stream-pair? stream-car stream-cdr
          stream-lambda
          lazily ready-cell delayed-cell copy-cell cell? cell-element cell-rest resolve)
  (begin
    (define-record-type empty-stream (make-empty-stream) empty-stream?)

    ;; `thunk` computes `value`, and is `#f` once it has.
    (define-record-type stream-pair
      (make-cell thunk value rest)
      cell?
      (thunk cell-thunk set-cell-thunk!)
      (value cell-value set-cell-value!)
      (rest cell-rest))

    ;; `state` is a thunk, the cell or empty stream that it led to, or the suspension that took the
    ;; thunk over.
    (define-record-type stream
      (suspend state)
      suspension?
      (state suspension-state set-suspension-state!))

    (define-syntax lazily
      (syntax-rules () ((_ . body) (suspend (lambda () . body)))))

    (define-syntax ready-cell
      (syntax-rules () ((_ value rest) (make-cell #f value rest))))

    (define-syntax delayed-cell
      (syntax-rules () ((_ expression rest) (make-cell (lambda () expression) #f rest))))

    ;; A cell with the element of `cell`, which it does not force, and another rest.
    (define (copy-cell cell rest)
      (if (cell-thunk cell)
          (delayed-cell (cell-element cell) rest)
          (ready-cell (cell-value cell) rest)))

    ;; If the thunk returns twice, or forces its own cell, the first value stands.
    (define (cell-element cell)
      (let ((thunk (cell-thunk cell)))
        (when thunk
          (let ((value (thunk)))
            (when (cell-thunk cell)
              (set-cell-thunk! cell #f)
              (set-cell-value! cell value))))
        (cell-value cell)))

    ;; The cell or the empty stream that `stream` stands for. Any other object stands for itself.
    (define (resolve stream)
      (if (suspension? stream)
          (let ((state (suspension-state stream)))
            (if (cell? state) state (run stream)))
          stream))

    (define (run suspension)
      (let ((state (suspension-state suspension)))
        (cond ((procedure? state)
               (let ((next (state)))
                 (when (eq? state (suspension-state suspension)) (take-over! suspension next))
                 (run suspension)))
              ((suspension? state) (run state))
              (else state))))

    (define (take-over! suspension next)
      (cond ((or (cell? next) (empty-stream? next)) (set-suspension-state! suspension next))
            ((not (suspension? next))
             (%wrong-type 'stream-cons "a stream as the rest, or from a stream-lambda" next))
            ((eq? next suspension))
            ((procedure? (suspension-state next))
             (set-suspension-state! suspension (suspension-state next))
             (set-suspension-state! next suspension))
            (else (take-over! suspension (suspension-state next)))))

    ;; The stream with no element.
    (define stream-null (make-empty-stream))

    ;; `(stream-cons element rest)` is a stream. Each operand is evaluated when it is first needed.
    (define-syntax stream-cons
      (syntax-rules () ((_ element rest) (delayed-cell element (lazily rest)))))

    ;; `(stream-lambda parameters body …)` is a procedure that returns a stream at once. Its body,
    ;; which must give a stream, runs when that is first needed.
    (define-syntax stream-lambda
      (syntax-rules () ((_ parameters . body) (lambda parameters (lazily . body)))))

    ;; Whether `object` is a stream. It forces nothing.
    (define (stream? object)
      (or (suspension? object) (cell? object) (empty-stream? object)))

    ;; Whether `object` is a stream with no element.
    (define (stream-null? object) (empty-stream? (resolve object)))

    ;; Whether `object` is a stream with an element.
    (define (stream-pair? object) (cell? (resolve object)))

    (define (first-cell who stream)
      (let ((cell (resolve stream)))
        (cond ((cell? cell) cell)
              ((empty-stream? cell) (%error who 'out-of-range "the stream is empty"))
              (else (%wrong-type who "a stream" cell)))))

    ;; The first element of `stream`.
    (define (stream-car stream) (cell-element (first-cell 'stream-car stream)))

    ;; `stream` without its first element.
    (define (stream-cdr stream) (cell-rest (first-cell 'stream-cdr stream)))))
