;;; Child processes, for `(kont process)` and the dialects.

(define-library (kont internal processes)
  (import (scheme base) (scheme case-lambda) (kont internal expect)
          (only (kont primitives) %error %process-kill %process-status %ready-port %spawn
                get-bytevector-some))
  (export spawn-process process? process-id process-input-port process-output-port
          process-error-port process-wait process-status process-kill run-process process-output
          capture-process start shell-words wait-status)
  (begin
    (define-record-type process
      (make-process child id input output error)
      is-process?
      (child child-of)
      (id id-of)
      (input input-of)
      (output output-of)
      (error error-of))

    (define (option-name? name) (memq name '(input output error directory environment)))

    (define (check-options who options)
      (define (check ignored name value)
        (expect who option-name? "one of the symbols input, output, error, directory, environment"
                name))
      (fold-by-twos who check #f options))

    (define (option options name default)
      (cond ((null? options) default)
            ((eq? (car options) name) (cadr options))
            (else (option (cddr options) name default))))

    ;; Of two values for one option, the first counts.
    (define (start who words options)
      (check-options who options)
      (apply make-process
             (%spawn who words
                     (map (lambda (stream) (option options stream 'inherit)) '(input output error))
                     (option options 'directory #f)
                     (option options 'environment '()))))

    ;; The words that have the shell run `command`.
    (define (shell-words who command)
      (expect who string? "a string" command)
      (list "/bin/sh" "-c" command))

    ;; Starts a program, and returns its process. `words` is a list of its name and its arguments,
    ;; which no shell reads. The options are names and values in turn. `input`, `output` and `error`
    ;; are each `inherit`, `pipe`, `null`, or a port on a file or a pipe, and `error` may be
    ;; `output`. `directory` is its working folder. `environment` is an association list of
    ;; variables to set, or with `#f` as the value, to remove.
    (define (spawn-process words . options) (start 'spawn-process words options))

    ;; Whether `object` is a process.
    (define (process? object) (is-process? object))

    (define (checked who process)
      (expect who is-process? "a process" process)
      process)

    ;; The number by which the system knows `process`.
    (define (process-id process) (id-of (checked 'process-id process)))

    ;; The port that writes to the standard input of `process`, if that is a pipe, or `#f`.
    (define (process-input-port process) (input-of (checked 'process-input-port process)))

    ;; The port that reads the standard output of `process`, if that is a pipe, or `#f`.
    (define (process-output-port process) (output-of (checked 'process-output-port process)))

    ;; The port that reads the standard error of `process`, if that is a pipe, or `#f`.
    (define (process-error-port process) (error-of (checked 'process-error-port process)))

    ;; The exit status of `process`, or the negated number of the signal that ended it, or `#f`
    ;; while it runs.
    (define (process-status process)
      (%process-status (child-of (checked 'process-status process)) #f))

    ;; Closes any pipe to the input of `process`, waits until it has ended, and returns its status.
    (define (process-wait process)
      (when (input-of (checked 'process-wait process)) (close-port (input-of process)))
      (%process-status (child-of process) #t))

    ;; The same, with the status packed into one number as C's `wait` does.
    (define (wait-status process)
      (let ((status (process-wait process)))
        (if (negative? status) (- status) (* status 256))))

    ;; Sends `process` a signal, unless it has ended: `term`, which is the default, `kill`, `int`,
    ;; `hup`, `quit`, `stop`, `cont`, `usr1` or `usr2`.
    (define process-kill
      (case-lambda
        ((process) (process-kill process 'term))
        ((process signal) (%process-kill (child-of (checked 'process-kill process)) signal))))

    ;; What a pipe that is ready takes without a wait.
    (define chunk-size 4096)

    ;; Writes the next chunk of `bytes`, and gives where the rest starts. After the last chunk it
    ;; closes the port and gives `#f`, as it does when the process wants no more.
    (define (feed port bytes start)
      (let ((end (min (+ start chunk-size) (bytevector-length bytes))))
        (or (guard (failure ((file-error? failure) #f))
              (write-bytevector bytes port start end)
              (flush-output-port port)
              (and (< end (bytevector-length bytes)) end))
            (begin (close-port port) #f))))

    ;; Runs a process to its end, and serves whichever of its pipes is ready, so that it never waits
    ;; for one while this waits for another. Gives its status, and the bytes of its two outputs.
    (define (run who words options)
      (check-options who options)
      (let* ((input (option options 'input #f))
             (bytes (if (string? input) (string->utf8 input) (if (bytevector? input) input #u8())))
             (is-fed (or (string? input) (bytevector? input)))
             (process (start who words (if is-fed (append '(input pipe) options) options)))
             (output (open-output-bytevector))
             (errors (open-output-bytevector)))
        (let loop ((ports (list (output-of process) (error-of process) (input-of process)))
                   (start 0))
          (let ((open (still-open ports)))
            (if (null? open)
                (values (process-wait process)
                        (get-output-bytevector output) (get-output-bytevector errors))
                (let ((port (apply %ready-port open)))
                  (if (output-port? port)
                      (loop open (feed port bytes start))
                      (let ((chunk (get-bytevector-some port)))
                        (if (eof-object? chunk)
                            (close-port port)
                            (write-bytevector chunk
                                              (if (eq? port (output-of process)) output errors)))
                        (loop open start)))))))))

    (define (still-open ports)
      (cond ((null? ports) '())
            ((and (car ports) (or (input-port-open? (car ports)) (output-port-open? (car ports))))
             (cons (car ports) (still-open (cdr ports))))
            (else (still-open (cdr ports)))))

    ;; Runs a program to its end, and returns its status. It takes the options of `spawn-process`,
    ;; and `input` may also be a string or a bytevector for the program to read.
    (define (run-process words . options)
      (let-values (((status output errors) (run 'run-process words options)))
        status))

    ;; Like `run-process`, but returns the program's standard output as a string. Any status but
    ;; zero is an error.
    (define (process-output words . options)
      (let-values (((status output errors)
                    (run 'process-output words (append '(output pipe) options))))
        (unless (eqv? status 0)
          (%error 'process-output 'other
                  (string-append "the program ended with status " (number->string status) ":")
                  words))
        (utf8->string output)))

    ;; Like `run-process`, but returns three values: the status, and the program's standard output
    ;; and standard error as strings.
    (define (capture-process words . options)
      (let-values (((status output errors)
                    (run 'capture-process words (append options '(output pipe error pipe)))))
        (values status (utf8->string output) (utf8->string errors))))))
