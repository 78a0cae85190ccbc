;;; Guile's pipes to and from other programs.

(define-library (ice-9 popen)
  (import (scheme base) (kont internal expect) (kont internal processes)
          (only (srfi 1) alist-delete)
          (only (kont internal custom-ports) custom-port)
          (only (kont primitives) %port-descriptor %wrong-type get-bytevector-some %unread-bytes))
  (export open-pipe open-pipe* open-input-pipe open-output-pipe open-input-output-pipe close-pipe)
  (begin
    ;; An association list from each pipe to its process. Where a port has a descriptor, that is the key,
    ;; so that the collector can still close a port that the program has dropped.
    (define pipes (make-parameter '()))

    (define (key port) (or (%port-descriptor port) port))

    (define (two-way process)
      (let ((input (process-output-port process)) (output (process-input-port process)))
        (define (read! bytes start count)
          (let ((chunk (get-bytevector-some input)))
            (if (eof-object? chunk)
                0
                (let ((taken (min count (bytevector-length chunk))))
                  (bytevector-copy! bytes start chunk 0 taken)
                  (%unread-bytes input (bytevector-copy chunk taken))
                  taken))))
        (define (write! bytes start count)
          (write-bytevector bytes output start (+ start count))
          (flush-output-port output)
          count)
        (custom-port 'open-pipe "pipe" 'either read! write! #f #f
                     (lambda () (close-port output) (close-port input)) '())))

    (define (remembered process port)
      (pipes (cons (cons (key port) process) (alist-delete (key port) (pipes) eqv?)))
      port)

    (define (reading who words)
      (let ((process (start who words '(output pipe))))
        (remembered process (process-output-port process))))

    (define (writing who words)
      (let ((process (start who words '(input pipe))))
        (remembered process (process-input-port process))))

    (define (open who mode words)
      (cond ((equal? mode "r") (reading who words))
            ((equal? mode "w") (writing who words))
            ((member mode '("r+" "w+" "rw"))
             (let ((process (start who words '(input pipe output pipe))))
               (remembered process (two-way process))))
            (else (%wrong-type who "OPEN_READ, OPEN_WRITE or OPEN_BOTH" mode))))

    ;; Has the shell start `command`, and returns a port that reads its output, writes to its input, or
    ;; does both, as `mode` says.
    (define (open-pipe command mode) (open 'open-pipe mode (shell-words 'open-pipe command)))

    ;; Like `open-pipe`, for a program and its arguments, which no shell reads.
    (define (open-pipe* mode . words) (open 'open-pipe* mode words))

    ;; `open-pipe` with the mode `OPEN_READ`.
    (define (open-input-pipe command)
      (reading 'open-input-pipe (shell-words 'open-input-pipe command)))

    ;; `open-pipe` with the mode `OPEN_WRITE`.
    (define (open-output-pipe command)
      (writing 'open-output-pipe (shell-words 'open-output-pipe command)))

    ;; `open-pipe` with the mode `OPEN_BOTH`.
    (define (open-input-output-pipe command) (open-pipe command "r+"))

    ;; Closes a pipe, waits until its program has ended, and returns a status for `status:exit-val`.
    (define (close-pipe port)
      (expect 'close-pipe (lambda (port) (and (port? port) (assv (key port) (pipes))))
              "an open pipe" port)
      (let ((process (cdr (assv (key port) (pipes)))))
        (pipes (alist-delete (key port) (pipes) eqv?))
        (close-port port)
        (wait-status process)))))
