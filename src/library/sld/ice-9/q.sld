;;; Guile's queues. A queue is a pair of a list and the last pair of that list, or `#f` if it is
;;; empty. Programs rely on that, as in `(car queue)`.

(define-library (ice-9 q)
  (import (scheme base) (only (srfi 1) last-pair) (kont internal expect)
          (only (kont internal guile-lists) delq!) (only (kont internal guile-exceptions) throw))
  (export make-q q? q-empty? q-empty-check q-length q-front q-rear enq! q-push! q-pop!
          (rename q-pop! deq!) q-remove! sync-q!)
  (begin
    (define (looks-like-queue? object)
      (and (pair? object) (or (null? (car object)) (and (pair? (car object)) (pair? (cdr object))))))

    (define-syntax expect-queue
      (syntax-rules () ((_ who queue) (expect who looks-like-queue? "a queue" queue))))

    ;; A new, empty queue.
    (define (make-q) (cons '() #f))

    ;; Whether `object` is a queue.
    (define (q? object)
      (and (pair? object)
           (list? (car object))
           (eq? (cdr object) (and (pair? (car object)) (last-pair (car object))))))

    ;; Whether `queue` has no element.
    (define (q-empty? queue) (expect-queue 'q-empty? queue) (null? (car queue)))

    (define (check-filled who queue)
      (expect-queue who queue)
      (when (null? (car queue)) (throw 'q-empty queue)))

    ;; Throws `q-empty` if `queue` is empty, as all procedures that need an element do.
    (define (q-empty-check queue) (check-filled 'q-empty-check queue))

    ;; The number of elements.
    (define (q-length queue) (expect-queue 'q-length queue) (expect-list 'q-length (car queue)))

    ;; The first element.
    (define (q-front queue) (check-filled 'q-front queue) (caar queue))

    ;; The last element.
    (define (q-rear queue) (check-filled 'q-rear queue) (cadr queue))

    ;; Adds `object` at the rear, and returns `queue`.
    (define (enq! queue object)
      (expect-queue 'enq! queue)
      (let ((pair (cons object '())))
        (if (null? (car queue)) (set-car! queue pair) (set-cdr! (cdr queue) pair))
        (set-cdr! queue pair)
        queue))

    ;; Adds `object` at the front, and returns `queue`.
    (define (q-push! queue object)
      (expect-queue 'q-push! queue)
      (set-car! queue (cons object (car queue)))
      (when (null? (cdar queue)) (set-cdr! queue (car queue)))
      queue)

    ;; Removes the first element, and returns it.
    (define (q-pop! queue)
      (check-filled 'q-pop! queue)
      (let ((pair (car queue)))
        (set-car! queue (cdr pair))
        (when (null? (cdr pair)) (set-cdr! queue #f))
        (car pair)))

    ;; Mends `queue` after its list has been changed directly, and returns it.
    (define (sync-q! queue)
      (expect 'sync-q! pair? "a queue" queue)
      (expect-list 'sync-q! (car queue))
      (set-cdr! queue (and (pair? (car queue)) (last-pair (car queue))))
      queue)

    ;; Removes the elements that are `eq?` to `object`, and returns `queue`.
    (define (q-remove! queue object)
      (expect 'q-remove! q? "a queue" queue)
      (set-car! queue (delq! object (car queue)))
      (sync-q! queue))))
