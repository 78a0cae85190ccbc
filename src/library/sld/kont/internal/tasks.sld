;;; The loops behind the parallel forms.
;;;
;;; Each is the loop of the sequential form with one more variable, its plan. That is either how
;;; many tasks to run in place, or a list of the next results, which workers have computed.
;;;
;;; Invariant: no code of the user's runs while a plan holds results, so they are still right when
;;; they are used. No plan is changed in place, so a continuation may enter a loop twice.

(define-library (kont internal tasks)
  (import (kont primitives) (kont syntax) (only (kont internal control) dynamic-wind)
          (only (kont internal lists) expect-procedure at-end collect-list)
          (only (kont internal vectors) blank draft-set))
  (export any-number map-list map-lists for-each-list for-each-lists tabulate-tasks)
  (begin
    ;; For a form that sets no limit of its own on the workers.
    (define any-number 65536)

    ;; `(task cursor)` runs the task at a cursor, and `(skip cursor count)` gives a later cursor.
    ;; `left` describes the remaining tasks, as `%plan` wants it.
    (define (make-plan job left task cursor skip)
      (let ((count (%plan job left)))
        (if (> count 0)
            count
            (let ((results (%host 'fork job (- count))))
              (cond ((pair? results) results)
                    ((null? results) (make-plan job left task cursor skip))
                    (else (work task cursor skip)))))))

    ;; What a worker does. A jump out of a task has to leave the wind, which ends the worker.
    (define (work task cursor skip)
      (define (serve at cursor results)
        (let* ((chunk (%host 'next-tasks (reverse results)))
               (first (skip cursor (- (car chunk) at)))
               (end (skip first (- (cdr chunk) (car chunk)))))
          (let run ((at (car chunk)) (cursor first) (results '()))
            (cond ((< at (cdr chunk))
                   (let ((result (task cursor)))
                     (run (+ at 1) (skip cursor 1) (cons result results))))
                  ((if (eq? skip skip-each) (each-eq? cursor end) (eq? cursor end))
                   (serve at cursor results))
                  ;; Tasks have led the walk along another way, even if the list is whole again.
                  (else (%host 'leave-tasks))))))
      (dynamic-wind (lambda () #f) (lambda () (serve 0 cursor '())) (lambda () (%host 'leave-tasks))))

    (define (each-eq? these those)
      (or (null? these) (and (eq? (car these) (car those)) (each-eq? (cdr these) (cdr those)))))

    (define-syntax result-of
      (syntax-rules () ((_ plan expression) (if (pair? plan) (car plan) expression))))

    ;; The plan after one more task.
    (define-syntax advance
      (syntax-rules ()
        ((_ plan new-plan)
         (cond ((pair? plan) (if (null? (cdr plan)) new-plan (cdr plan)))
               ((eq? plan 1) new-plan)
               (else (- plan 1))))))

    (define (plan-for-list job task rest) (make-plan job (list rest) task rest list-tail))

    (define (plan-for-lists job task rests) (make-plan job rests task rests skip-each))

    (define (skip-each rests count)
      (if (null? rests) '() (cons (list-tail (car rests) count) (skip-each (cdr rests) count))))

    ;; `map` in the name of `who`, on at most so many `workers`.
    (define (map-list who workers procedure elements)
      (expect-procedure who procedure)
      (let ((job (%new-job procedure workers)) (task (lambda (rest) (procedure (car rest)))))
        (collect-list ((rest elements (cdr rest))
                       (plan (plan-for-list job task elements)
                             (advance plan (plan-for-list job task (cdr rest)))))
          (pair? rest)
          (result-of plan (procedure (car rest)))
          (at-end who rest elements '()))))

    ;; The same for several lists. It takes each step as `map` does for so many.
    (define (map-lists who workers procedure lists)
      (expect-procedure who procedure)
      (let ((job (%new-job procedure workers))
            (task (lambda (rests) (apply procedure (%cars who rests '())))))
        (let loop ((rests lists) (plan (plan-for-lists job task lists)) (results '()))
          (let ((arguments (%cars who rests '())))
            (if arguments
                (let* ((result (result-of plan (apply procedure arguments))) (rests (%cdrs rests)))
                  (loop rests (advance plan (plan-for-lists job task rests)) (cons result results)))
                (reverse results))))))

    (define (for-each-list who workers procedure elements)
      (expect-procedure who procedure)
      (let ((job (%new-job procedure workers)) (task (lambda (rest) (procedure (car rest)) #f)))
        (let loop ((rest elements) (plan (plan-for-list job task elements)))
          (if (pair? rest)
              (begin (result-of plan (procedure (car rest)))
                     (loop (cdr rest) (advance plan (plan-for-list job task (cdr rest)))))
              (at-end who rest elements (if #f #f))))))

    (define (for-each-lists who workers procedure lists)
      (expect-procedure who procedure)
      (let ((job (%new-job procedure workers))
            (task (lambda (rests) (apply procedure (%cars who rests '())) #f)))
        (let loop ((rests lists) (plan (plan-for-lists job task lists)))
          (let ((arguments (%cars who rests '())))
            (when arguments
              (result-of plan (apply procedure arguments))
              (let ((rests (%cdrs rests)))
                (loop rests (advance plan (plan-for-lists job task rests)))))))))

    ;; A vector of `(task index)` for each index below `count`. The schedule knows the form by `site`,
    ;; a procedure of the user's.
    (define (tabulate-tasks site count task)
      (let ((job (%new-job site any-number)))
        (define (plan-from at) (make-plan job (- count at) task at +))
        (let loop ((at 0) (draft (make-vector count blank)) (plan (plan-from 0)))
          (if (< at count)
              (let ((draft (draft-set draft at (result-of plan (task at)))))
                (loop (+ at 1) draft (advance plan (plan-from (+ at 1)))))
              (vector-copy draft)))))))
