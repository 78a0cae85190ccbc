;; A search that allocates heavily: every placement of twelve queens, built level by level as lists.
;; There is a task for each place of the first two queens.
(import (scheme base) (scheme process-context) (scheme time) (scheme write)
        (only (ice-9 threads) par-map))
(include "harness.inc")

(define size 12)

(define (safe? column placed)
  (let check ((placed placed) (distance 1))
    (or (null? placed)
        (and (not (memv (- (car placed) column) (list 0 distance (- distance))))
             (check (cdr placed) (+ distance 1))))))

(define (extensions placed)
  (apply append (map (lambda (column) (if (safe? column placed) (list (cons column placed)) '()))
                     (range size))))

(define (extend-all placements levels)
  (if (= levels 0)
      placements
      (extend-all (apply append (map extensions placements)) (- levels 1))))

(measure (lambda (mapper)
           (let ((found (mapper (lambda (start) (extend-all (list start) (- size 2)))
                                (extend-all '(()) 2))))
             (list (sum (map length found)) (car (apply append found))))))
