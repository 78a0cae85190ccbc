;; Code that was compiled before any custom port existed can be given one, also while it is waiting.
(define (copy from to)
  (let loop ((count 0) (sum 0.5))
    (let ((char (read-char from)))
      (cond ((eof-object? char) (list count sum))
            (else (write-char char to)
                  (when (char=? char #\λ) (display count to))
                  (loop (+ count 1) (+ sum 1.0)))))))

(define text (string-append (make-string 1500 #\a) "λ" (make-string 1500 #\b)))
(define written 0)

(define custom-ports
  '(cons (let ((port (open-input-string text)))
           (make-custom-textual-input-port
            "in"
            (lambda (string start count)
              (let ((count (get-string-n! port string start (min count 7))))
                (if (eof-object? count) 0 count)))
            #f #f #f))
         (make-custom-textual-output-port
          "out" (lambda (string start count) (set! written (+ written count)) count) #f #f #f)))

(define (ports turn)
  (if (< turn 300)
      (cons (open-input-string "aλ") (open-output-string))
      (eval custom-ports (interaction-environment))))

(do ((turn 0 (+ turn 1))) ((= turn 302))
  (let* ((pair (ports turn)) (first (peek-char (car pair))) (result (copy (car pair) (cdr pair))))
    (when (>= turn 300) (write (list first result written)) (newline))))
; expect: (#\a (3001 3001.5) 3005)
; expect: (#\a (3001 3001.5) 6010)

;; A continuation may leave the port's procedure and come back.
(define resume #f)
(define (next-char)
  (call/cc (lambda (return)
             (if resume
                 (resume #f)
                 (let ((port (make-custom-textual-input-port
                              "pausing"
                              (lambda (string start count)
                                (call/cc (lambda (k) (set! resume k) (return 'paused)))
                                (string-set! string start #\z)
                                1)
                              #f #f #f)))
                   (list (read-char port)))))))
(let ((result (next-char)))
  (write result)
  (when (eq? result 'paused) (next-char)))
(newline)  ; expect: paused(#\z)
