;; A guess at the next pair does not keep the pair before alive through a loop.
; options: --max-heap 4M
(define (drain jobs n)
  (let ((rest (cdr jobs)))
    (let loop ((q (car jobs)) (n n))
      (if (> n 0) (let ((new (cons n '()))) (set-cdr! q new) (loop new (- n 1)))))
    (if (pair? rest) 'more 'done)))
(define jobs (map list (iota 5000)))
(let walk ((rest jobs)) (when (pair? rest) (drain rest 2) (walk (cdr rest))))
(display (drain (list (list 0) (list 1)) 400000)) ; expect: more
(newline)
