;; The best load of a knapsack, by a table of fixnums.
(import (scheme base) (scheme write))

(define (best-load items capacity)
  (do ((best (make-vector (+ capacity 1) 0)) (item 0 (+ item 1)))
      ((= item items) (vector-ref best capacity))
    (let ((weight (+ 1 (modulo (* item 37) 211))) (worth (+ 1 (modulo (* item 91) 499))))
      (do ((room capacity (- room 1))) ((< room weight))
        (vector-set! best room
                     (max (vector-ref best room) (+ worth (vector-ref best (- room weight)))))))))

(write (best-load 6000 50000))
(newline)
