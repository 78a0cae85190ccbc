;;; Priority queues, as binary heaps.
;;;
;;; Invariant: no priority is less than that of its parent, at `(index - 1) / 2`. A change makes all
;;; its comparisons before it moves anything, so one that fails leaves the queue as it was.

(define-library (kont internal priority-queues)
  (import (scheme base) (scheme case-lambda) (only (srfi 132) list-sort)
          (only (kont primitives) %error arithmetic-shift)
          (only (kont internal lists) expect-procedure) (kont internal expect))
  (export make-priority-queue priority-queue? priority-queue-size priority-queue-empty?
          priority-queue-push! priority-queue-pop! priority-queue-peek priority-queue-peek-priority
          priority-queue->list)
  (begin
    ;; Whether `object` is a priority queue.
    (define-record-type priority-queue
      (new-queue less? slots size)
      priority-queue?
      (less? queue-less?)
      ;; Each priority, followed by its element.
      (slots queue-slots set-queue-slots!)
      (size queue-size set-queue-size!))

    (define (priority-at slots index) (vector-ref slots (* 2 index)))
    (define (element-at slots index) (vector-ref slots (+ (* 2 index) 1)))
    (define (parent index) (arithmetic-shift (- index 1) -1))

    (define (store! slots index priority element)
      (vector-set! slots (* 2 index) priority)
      (vector-set! slots (+ (* 2 index) 1) element))

    (define (resize! queue capacity)
      (let ((slots (make-vector (* 2 capacity) #f)))
        (vector-copy! slots 0 (queue-slots queue) 0 (* 2 (queue-size queue)))
        (set-queue-slots! queue slots)))

    (define (size who queue)
      (expect who priority-queue? "a priority queue" queue)
      (queue-size queue))

    (define (nonempty-slots who queue)
      (if (= (size who queue) 0)
          (%error who 'out-of-range "the queue is empty")
          (queue-slots queue)))

    ;; A new queue, which gives out the element whose priority is least by `less?`, by default `<`.
    ;; Elements of the same priority come out in no fixed order.
    (define make-priority-queue
      (case-lambda
        (() (make-priority-queue <))
        ((less?)
         (expect-procedure 'make-priority-queue less?)
         (new-queue less? (make-vector 16 #f) 0))))

    ;; The number of elements.
    (define (priority-queue-size queue) (size 'priority-queue-size queue))

    ;; Whether `queue` has no element.
    (define (priority-queue-empty? queue) (= (size 'priority-queue-empty? queue) 0))

    ;; The element of the least priority.
    (define (priority-queue-peek queue) (element-at (nonempty-slots 'priority-queue-peek queue) 0))

    ;; The least priority.
    (define (priority-queue-peek-priority queue)
      (priority-at (nonempty-slots 'priority-queue-peek-priority queue) 0))

    ;; Adds `element` with `priority`, which is by default the element itself.
    (define priority-queue-push!
      (case-lambda
        ((queue element) (priority-queue-push! queue element element))
        ((queue element priority)
         (let ((last (size 'priority-queue-push! queue)))
           (when (= (* 2 last) (vector-length (queue-slots queue))) (resize! queue (* 2 last)))
           (let* ((slots (queue-slots queue))
                  (less? (queue-less? queue))
                  (place (let climb ((index last))
                           (if (and (> index 0) (less? priority (priority-at slots (parent index))))
                               (climb (parent index))
                               index))))
             (do ((index last (parent index))) ((= index place))
               (store! slots index (priority-at slots (parent index))
                       (element-at slots (parent index))))
             (store! slots place priority element)
             (set-queue-size! queue (+ last 1)))))))

    ;; Removes the element of the least priority, and returns it.
    (define (priority-queue-pop! queue)
      (let* ((slots (nonempty-slots 'priority-queue-pop! queue))
             (last (- (queue-size queue) 1))
             (place (place-of-last (queue-less? queue) slots last)))
        ;; The last element goes to its place, and each one from there up moves to its parent.
        (let shift ((index place)
                    (priority (priority-at slots last))
                    (element (element-at slots last)))
          (let ((old-priority (priority-at slots index)) (old-element (element-at slots index)))
            (store! slots index priority element)
            (if (> index 0)
                (shift (parent index) old-priority old-element)
                (begin (store! slots last #f #f) (set-queue-size! queue last) old-element))))))

    ;; It belongs on the path of the lesser children, and mostly near its end. So the search goes
    ;; all the way down, with one comparison a level, and then back up.
    (define (place-of-last less? slots last)
      (let descend ((index 0))
        (let* ((left (+ (* 2 index) 1)) (right (+ left 1)))
          (cond ((< right last)
                 (descend (if (less? (priority-at slots right) (priority-at slots left))
                              right
                              left)))
                ((< left last) (descend left))
                (else
                 (let climb ((index index))
                   (if (and (> index 0) (less? (priority-at slots last) (priority-at slots index)))
                       (climb (parent index))
                       index)))))))

    ;; A new list of the elements, from the least priority on. The queue stays as it is.
    (define (priority-queue->list queue)
      (do ((index (- (size 'priority-queue->list queue) 1) (- index 1))
           (pairs '() (let ((slots (queue-slots queue)))
                        (cons (cons (priority-at slots index) (element-at slots index)) pairs))))
          ((< index 0)
           (map cdr (list-sort (lambda (a b) ((queue-less? queue) (car a) (car b))) pairs)))))))
