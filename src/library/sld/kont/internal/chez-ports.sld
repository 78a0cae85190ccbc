;;; What Chez Scheme adds to the ports of R6RS.

(define-library (kont internal chez-ports)
  (import (except (kont primitives) get-output-string)
          (kont syntax) (kont internal expect) (kont internal transcoders) (kont internal processes)
          (only (kont internal control) make-parameter)
          (only (kont internal r6rs-ports) optional))
  (export open-input-string open-output-string get-output-string open-input-output-file
          console-input-port console-output-port console-error-port (rename write-string display-string)
          port-closed? port-name file-port? port-file-descriptor port-bol? fresh-line char-ready?
          input-port-ready? unread-char unget-char unget-u8 get-string-some block-read block-write
          port-length port-has-port-length? (rename port-length file-length) file-position
          truncate-port (rename truncate-port truncate-file) (rename truncate-port set-port-length!)
          current-transcoder transcoder? utf-16be-codec utf-16le-codec
          system process open-process-ports (rename pid get-process-id)
          (rename set-environment-variable! putenv)
          (import (only (kont) with-input-from-string with-output-to-string)
                  (kont internal chez-files)))
  (begin
    ;; Removes what has been written to a string port, and returns it.
    (define (get-output-string port)
      (expect 'get-output-string textual-port? "a port made by open-output-string" port)
      (%take-output port #t))

    ;; A textual port that reads and writes the file `path`, which is made if it does not exist.
    (define (open-input-output-file path . options)
      (%open-file 'open-input-output-file path 'both 'text '(create) #f))

    (define (console which fits? expected)
      (make-parameter (%standard-port which)
                      (lambda (port) (if (fits? port) port (%wrong-type 'console-port expected port)))))

    ;; The parameter that holds standard input, whatever the current input port is.
    (define console-input-port (console 'input input-port? "an input port"))
    ;; The parameter that holds standard output, whatever the current output port is.
    (define console-output-port (console 'output output-port? "an output port"))
    ;; The parameter that holds standard error, whatever the current error port is.
    (define console-error-port (console 'error output-port? "an output port"))

    ;; The parameter that holds a transcoder for programs to pass on: at first the native one.
    (define current-transcoder (make-parameter (native-transcoder)))

    ;; The name of the file or stream behind `port`.
    (define (port-name port) (or (%port-name port) (if (textual-port? port) "string" "bytevector")))

    ;; Whether `port` is open on a file, a pipe or a stream.
    (define (file-port? port) (and (%port-descriptor port) #t))

    ;; The number of the descriptor behind `port`.
    (define (port-file-descriptor port)
      (or (%port-descriptor port) (%wrong-type 'port-file-descriptor "a port on a file" port)))

    ;; Whether a read from `port` would return at once.
    (define (input-port-ready? port) (if (textual-port? port) (char-ready? port) (u8-ready? port)))

    ;; Makes `char` the next character of `port`. The end-of-file object changes nothing.
    (define (unget-char port char) (unless (eof-object? char) (unread-char char port)))

    ;; Makes `byte` the next byte of `port`. The end-of-file object changes nothing.
    (define (unget-u8 port byte) (unless (eof-object? byte) (%unread-bytes port (bytevector byte))))

    (define (read-ready port most)
      (let loop ((chars '()) (count 0))
        (if (and (< count most) (or (zero? count) (char-ready? port)) (char? (peek-char port)))
            (loop (cons (read-char port) chars) (+ count 1))
            (if (null? chars) (read-char port) (list->string (reverse chars))))))

    ;; Takes some of the characters that have come, and waits only if there are none.
    (define (get-string-some port) (read-ready port 4096))

    ;; Reads up to `count` of the characters that have come into `string`, and returns their number.
    (define (block-read port string . count)
      (let* ((most (check-index 'block-read (optional count 0 (string-length string))
                                0 (string-length string)))
             (text (if (zero? most) "" (read-ready port most))))
        (cond ((eof-object? text) text)
              (else (string-copy! string 0 text) (string-length text)))))

    ;; Writes the first `count` characters of `string`, and flushes `port`.
    (define (block-write port string . count)
      (apply put-string port string 0 count)
      (flush-output-port port))

    ;; Whether `port-length` works on `port`.
    (define (port-has-port-length? port) (port-has-set-port-position!? port))

    ;; Gives the position of `port`, or sets it.
    (define file-position
      (case-lambda ((port) (port-position port)) ((port position) (set-port-position! port position))))

    ;; Cuts the file behind `port` to `length` bytes, by default to none, and moves to its end.
    (define (truncate-port port . length)
      (expect 'truncate-port output-port? "an output port" port)
      (truncate-file port (optional length 0 0))
      (set-port-position! port (optional length 0 0)))

    ;; Has the shell run `command`, and returns its status or the negated number of its signal.
    (define (system command) (process-wait (start 'system (shell-words 'system command) '())))

    ;; Has the shell start `command`, and returns a list of a port that reads its output and its errors,
    ;; a port that writes to its input, and its id.
    (define (process command)
      (let ((child (start 'process (shell-words 'process command)
                          '(input pipe output pipe error output))))
        (list (process-output-port child) (process-input-port child) (process-id child))))

    ;; Has the shell start `command`, and returns four values: ports on its input, its output and its
    ;; errors, and its id. A buffer mode and a transcoder may be given.
    (define (open-process-ports command . arguments)
      (let ((mode (%buffer-mode (optional arguments 0 'block))) (transcoder (optional arguments 1 #f)))
        (expect-maybe-transcoder 'open-process-ports transcoder)
        (let ((child (start 'open-process-ports (shell-words 'open-process-ports command)
                            '(input pipe output pipe error pipe))))
          (%set-buffer-mode! (process-input-port child) mode)
          (values (maybe-transcoded (process-input-port child) transcoder)
                  (maybe-transcoded (process-output-port child) transcoder)
                  (maybe-transcoded (process-error-port child) transcoder)
                  (process-id child)))))))
