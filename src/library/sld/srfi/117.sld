;;; SRFI 117: queues that are lists, with their first and last pairs at hand.
;;;
;;; Invariant: `last` is the last pair of `first`, or both are empty.

(define-library (srfi 117)
  (import (scheme base) (scheme case-lambda) (only (srfi 1) append-reverse last-pair)
          (only (kont primitives) %error %wrong-type)
          (only (kont internal lists) expect-procedure) (kont internal expect))
  (export make-list-queue list-queue list-queue-copy list-queue-unfold list-queue-unfold-right
          list-queue? list-queue-empty? list-queue-front list-queue-back list-queue-list
          list-queue-first-last list-queue-add-front! list-queue-add-back!
          list-queue-remove-front! list-queue-remove-back! list-queue-remove-all!
          list-queue-set-list! list-queue-append list-queue-append! list-queue-concatenate
          list-queue-map list-queue-map! list-queue-for-each)
  (begin
    ;; Whether `object` is a list queue.
    (define-record-type <list-queue>
      (new-queue first last)
      list-queue?
      (first first-of set-first!)
      (last last-of set-last!))

    (define (elements who queue)
      (expect who list-queue? "a list queue" queue)
      (first-of queue))

    (define (nonempty who queue)
      (let ((first (elements who queue)))
        (if (null? first) (%error who 'out-of-range "the queue is empty") first)))

    (define (end-of who list)
      (expect-list who list)
      (if (null? list) list (last-pair list)))

    (define (checked-end who first last)
      (unless (if (null? first) (null? last) (and (pair? first) (pair? last)))
        (%wrong-type who "a list and its last pair" last))
      (end-of who last))

    (define (set-ends! queue first last)
      (set-first! queue first)
      (set-last! queue last))

    ;; Puts the pairs from `first` to `last` at the back.
    (define (attach! queue first last)
      (if (null? (first-of queue)) (set-first! queue first) (set-cdr! (last-of queue) first))
      (set-last! queue last))

    ;; A queue made of the pairs of `list`. Giving its `last` pair saves the search for that.
    (define make-list-queue
      (case-lambda
        ((list) (new-queue list (end-of 'make-list-queue list)))
        ((list last) (new-queue list (checked-end 'make-list-queue list last)))))

    ;; Makes the pairs of `list` those of `queue`. Giving its `last` pair saves the search for that.
    (define list-queue-set-list!
      (case-lambda
        ((queue list) (list-queue-set-list! queue list (end-of 'list-queue-set-list! list)))
        ((queue list last)
         (elements 'list-queue-set-list! queue)
         (set-ends! queue list (checked-end 'list-queue-set-list! list last)))))

    ;; A new queue of the objects.
    (define (list-queue . objects) (make-list-queue objects))

    ;; A new queue with the elements of `queue`.
    (define (list-queue-copy queue) (make-list-queue (list-copy (elements 'list-queue-copy queue))))

    ;; Adds the results of `mapper` to `queue` by `add!`, the last first.
    (define (unfold-into! who add! queue stop? mapper successor seed)
      (expect-procedure who stop? mapper successor)
      (elements who queue)
      (let loop ((seed seed) (results '()))
        (if (stop? seed)
            (begin (for-each (lambda (result) (add! queue result)) results) queue)
            (let ((result (mapper seed))) (loop (successor seed) (cons result results))))))

    ;; Puts the results of `mapper` on `seed` and each of its successors, until `stop?` holds, in
    ;; front of `queue` or of a new one, and returns that.
    (define list-queue-unfold
      (case-lambda
        ((stop? mapper successor seed) (list-queue-unfold stop? mapper successor seed (list-queue)))
        ((stop? mapper successor seed queue)
         (unfold-into! 'list-queue-unfold list-queue-add-front! queue stop? mapper successor
                       seed))))

    ;; As `list-queue-unfold`, but the results go behind the queue, the last first.
    (define list-queue-unfold-right
      (case-lambda
        ((stop? mapper successor seed)
         (list-queue-unfold-right stop? mapper successor seed (list-queue)))
        ((stop? mapper successor seed queue)
         (unfold-into! 'list-queue-unfold-right list-queue-add-back! queue
                       stop? mapper successor seed))))

    ;; Whether `queue` has no element.
    (define (list-queue-empty? queue) (null? (elements 'list-queue-empty? queue)))

    ;; The first element.
    (define (list-queue-front queue) (car (nonempty 'list-queue-front queue)))

    ;; The last element.
    (define (list-queue-back queue)
      (nonempty 'list-queue-back queue)
      (car (last-of queue)))

    ;; The list that `queue` is made of.
    (define (list-queue-list queue) (elements 'list-queue-list queue))

    ;; Two values: the first and the last pair of that list, or two empty lists.
    (define (list-queue-first-last queue)
      (let ((first (elements 'list-queue-first-last queue))) (values first (last-of queue))))

    ;; Adds `object` at the front.
    (define (list-queue-add-front! queue object)
      (let ((pair (cons object (elements 'list-queue-add-front! queue))))
        (when (null? (cdr pair)) (set-last! queue pair))
        (set-first! queue pair)))

    ;; Adds `object` at the back.
    (define (list-queue-add-back! queue object)
      (elements 'list-queue-add-back! queue)
      (let ((pair (list object))) (attach! queue pair pair)))

    ;; Removes the first element, and returns it.
    (define (list-queue-remove-front! queue)
      (let ((pair (nonempty 'list-queue-remove-front! queue)))
        (set-first! queue (cdr pair))
        (when (null? (cdr pair)) (set-last! queue '()))
        (car pair)))

    ;; Removes the last element, and returns it. This walks the whole queue.
    (define (list-queue-remove-back! queue)
      (let ((first (nonempty 'list-queue-remove-back! queue)))
        (if (null? (cdr first))
            (list-queue-remove-front! queue)
            (let loop ((before first) (last (cdr first)))
              (if (pair? (cdr last))
                  (loop last (cdr last))
                  (begin (set-cdr! before '()) (set-last! queue before) (car last)))))))

    ;; Empties `queue`, and returns the list of its elements.
    (define (list-queue-remove-all! queue)
      (let ((list (elements 'list-queue-remove-all! queue)))
        (set-ends! queue '() '())
        list))

    (define (concatenate who queues)
      (expect-list who queues)
      (do ((rest queues (cdr rest)) (all '() (append-reverse (elements who (car rest)) all)))
          ((null? rest) (make-list-queue (reverse all)))))

    ;; A new queue of the elements of all the queues.
    (define (list-queue-append . queues) (concatenate 'list-queue-append queues))

    ;; A new queue of the elements of all the queues in the list `queues`.
    (define (list-queue-concatenate queues) (concatenate 'list-queue-concatenate queues))

    ;; Moves the pairs of the other queues to the back of the first, and returns that.
    (define (list-queue-append! . queues)
      (for-each (lambda (queue) (elements 'list-queue-append! queue)) queues)
      (let ((result (if (null? queues) (list-queue) (car queues))))
        (for-each (lambda (queue)
                    (let-values (((first last) (list-queue-first-last queue)))
                      (when (pair? first)
                        (set-ends! queue '() '())
                        (attach! result first last))))
                  queues)
        result))

    ;; A new queue of the results of `procedure` on the elements.
    (define (list-queue-map procedure queue)
      (expect-procedure 'list-queue-map procedure)
      (make-list-queue (map procedure (elements 'list-queue-map queue))))

    ;; Replaces each element by the result of `procedure` on it.
    (define (list-queue-map! procedure queue)
      (expect-procedure 'list-queue-map! procedure)
      (do ((rest (elements 'list-queue-map! queue) (cdr rest))) ((null? rest))
        (set-car! rest (procedure (car rest)))))

    ;; Calls `procedure` on each element, from the front.
    (define (list-queue-for-each procedure queue)
      (expect-procedure 'list-queue-for-each procedure)
      (for-each procedure (elements 'list-queue-for-each queue)))))
