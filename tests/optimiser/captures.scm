;; The continuation only leaves the loop, so it is never made, and the throw is a return.
(define (subject items)
  (call/cc (lambda (return)
             (let loop ((rest items))
               (cond ((null? rest) #f) ((car rest) (return (car rest))) (else (loop (cdr rest))))))))
(do ((i 0 (+ i 1))) ((= i 30)) (subject (list i)))
