;; Within one vector, each move goes in the direction that its name says.
(use-modules (ice-9 match))
(define (moved move! start end at)
  (let ((numbers (vector 1 2 3 4 5))) (move! numbers start end numbers at) (write numbers) (newline)))
(moved vector-move-left! 0 3 1)   ; expect: #(1 1 1 1 5)
(moved vector-move-left! 1 4 0)   ; expect: #(2 3 4 4 5)
(moved vector-move-right! 0 3 1)  ; expect: #(1 1 2 3 5)
(moved vector-move-right! 1 4 0)  ; expect: #(4 4 4 4 5)
