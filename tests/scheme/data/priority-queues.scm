;; The priority queue of (kont) gives out its elements in order, and survives a comparison that
;; fails.
(import (scheme base) (scheme write) (srfi 1) (srfi 132) (kont))
(include "../show.scm")

(define (drain queue)
  (if (priority-queue-empty? queue)
      '()
      (let ((first (priority-queue-pop! queue))) (cons first (drain queue)))))

(show (every (lambda (count)
               (let ((queue (make-priority-queue))
                     (numbers (list-tabulate count (lambda (n) (modulo (* n 37) 23)))))
                 (for-each (lambda (n) (priority-queue-push! queue n)) numbers)
                 (equal? (drain queue) (list-sort < numbers))))
             '(0 1 2 3 4 8 9 40)))  ; expect: #t

(define broken? #f)
(define jobs (make-priority-queue (lambda (a b) (if broken? (error "no order") (> a b)))))
(for-each (lambda (job priority) (priority-queue-push! jobs job priority)) '(a b c d) '(2 9 1 5))
(show (list (priority-queue-peek jobs) (priority-queue-peek-priority jobs)
            (priority-queue->list jobs)))
; expect: (b 9 (b d a c))
(set! broken? #t)
(show-error (priority-queue-pop! jobs))  ; expect: no order
(show-error (priority-queue-push! jobs 'e 7))  ; expect: no order
(set! broken? #f)
(show (drain jobs))  ; expect: (b d a c)
(show-error (priority-queue-pop! jobs))  ; expect: priority-queue-pop!: the queue is empty
