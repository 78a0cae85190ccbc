;;; The ports of Guile's core. Those on files take both text and bytes.

(define-library (kont internal guile-ports)
  (import (except (kont primitives) open-input-file open-output-file)
          (kont syntax) (kont internal expect) (kont internal transcoders)
          (only (kont internal custom-ports) custom-port)
          (only (kont internal text) call-with-file)
          (only (kont) call-with-output-string)
          (only (kont internal control) parameterize make-parameter
                current-input-port current-output-port current-error-port))
  (export open-file open-input-file open-output-file open-io-file OPEN_READ OPEN_WRITE OPEN_BOTH
          (rename open-by-flags open) O_RDONLY O_WRONLY O_RDWR O_CREAT O_EXCL O_TRUNC O_APPEND
          call-with-input-file call-with-output-file with-input-from-file with-output-to-file
          with-error-to-file with-input-from-port with-output-to-port with-error-to-port
          with-error-to-string current-warning-port
          set-current-input-port set-current-output-port set-current-error-port
          (rename close-port close) port-closed? port-filename fileno (rename terminal? isatty?)
          (rename flush-output-port force-output) flush-all-ports setvbuf
          port-encoding set-port-encoding! unread-char unread-string the-eof-object
          seek (rename port-position ftell) SEEK_SET SEEK_CUR SEEK_END truncate-file
          port-line port-column set-port-line! set-port-column!
          make-soft-port %make-void-port
          (import (only (kont) call-with-input-string call-with-output-string
                        with-input-from-string with-output-to-string)
                  (only (kont internal chez-ports) file-port?)
                  (kont internal guile-files)))
  (begin
    ;; The mode that reads.
    (define OPEN_READ "r")
    ;; The mode that writes.
    (define OPEN_WRITE "w")
    ;; The mode that reads and writes.
    (define OPEN_BOTH "r+")

    (define (codec who name)
      (or (and (string? name) (codec-named name))
          (%wrong-type who "the name of UTF-8, UTF-16 or ISO-8859-1" name)))

    (define (transcoder-for who keywords)
      (fold-by-twos who
                    (lambda (transcoder keyword value)
                      (expect who (lambda (keyword) (memq keyword '(#:encoding #:binary #:guess-encoding)))
                              "#:encoding, #:binary or #:guess-encoding" keyword)
                      (if (and (eq? keyword '#:encoding) value (not (eq? (codec who value) (utf-8-codec))))
                          (make-transcoder (codec who value))
                          transcoder))
                    #f keywords))

    (define (open who path mode keywords)
      (expect who (lambda (mode) (and (string? mode) (not (string=? mode "")))) "a mode" mode)
      (let* ((letters (string->list mode))
             (flags (case (car letters)
                      ((#\r) '())
                      ((#\w) '(create truncate))
                      ((#\a) '(create append))
                      (else (%wrong-type who "a mode that starts with r, w or a" mode))))
             (direction (cond ((memv #\+ letters) 'both) ((null? flags) 'input) (else 'output)))
             (transcoder (transcoder-for who keywords))
             (port (%open-file who path direction 'either flags #f)))
        (%set-buffer-mode! port (cond ((memv #\0 letters) 'none) ((memv #\l letters) 'line) (else 'block)))
        (maybe-transcoded port transcoder)))

    ;; A port on the file `path`. The mode starts with `r` to read, `w` to empty the file and write, or
    ;; `a` to add to it. After that, `+` both reads and writes, `0` buffers nothing and `l` buffers a
    ;; line. `#:encoding` and a name may follow.
    (define (open-file path mode . keywords) (open 'open-file path mode keywords))

    ;; `open-file` with the mode `r`.
    (define (open-input-file path . keywords) (open 'open-input-file path "r" keywords))

    ;; `open-file` with the mode `w`.
    (define (open-output-file path . keywords) (open 'open-output-file path "w" keywords))

    ;; `open-file` with the mode `r+`.
    (define (open-io-file path . keywords) (open 'open-io-file path "r+" keywords))

    ;; For `open`: only read.
    (define O_RDONLY 0)
    ;; For `open`: only write.
    (define O_WRONLY 1)
    ;; For `open`: read and write.
    (define O_RDWR 2)
    ;; For `open`: make the file if there is none.
    (define O_CREAT 64)
    ;; For `open`: fail if there is one.
    (define O_EXCL 128)
    ;; For `open`: empty the file.
    (define O_TRUNC 512)
    ;; For `open`: write at the end.
    (define O_APPEND 1024)

    ;; A port on the file `path`, as the sum `flags` asks. A file that is made gets the permissions.
    (define (open-by-flags path flags . permissions)
      (define (named flag name) (if (any-bit-set? flag flags) (list name) '()))
      (define options (+ O_CREAT O_EXCL O_TRUNC O_APPEND))
      (define (known? flags)
        (and (fixnum? flags) (<= 0 (bitwise-and flags (bitwise-not options)) O_RDWR)))
      (expect 'open known? "a sum of O_RDONLY and its kin" flags)
      (%open-file 'open path (vector-ref '#(input output both) (bitwise-and flags 3)) 'either
                  (append (named O_CREAT 'create) (named O_EXCL 'exclusive)
                          (named O_TRUNC 'truncate)
                          (named O_APPEND 'append))
                  (and (pair? permissions) (car permissions))))

    (define (call-with who path mode keywords procedure)
      (call-with-file who (lambda (path) (open who path mode keywords)) path procedure))

    ;; `call-with-port` on the port that Guile's `open-input-file` gives.
    (define (call-with-input-file path procedure . keywords)
      (call-with 'call-with-input-file path "r" keywords procedure))
    (declare call-with-input-file returns)

    ;; `call-with-port` on the port that Guile's `open-output-file` gives.
    (define (call-with-output-file path procedure . keywords)
      (call-with 'call-with-output-file path "w" keywords procedure))
    (declare call-with-output-file returns)

    ;; A procedure of a port, which calls `thunk` while `parameter` holds that port.
    (define (binding who parameter thunk)
      (expect who procedure? "a procedure" thunk)
      (lambda (port) (parameterize ((parameter port)) (thunk))))

    ;; Calls `thunk` while the current input port reads the file `path`, and then closes it.
    (define (with-input-from-file path thunk . keywords)
      (call-with 'with-input-from-file path "r" keywords
                 (binding 'with-input-from-file current-input-port thunk)))
    (declare with-input-from-file returns)

    ;; Calls `thunk` while the current output port writes the file `path`, and then closes it.
    (define (with-output-to-file path thunk . keywords)
      (call-with 'with-output-to-file path "w" keywords
                 (binding 'with-output-to-file current-output-port thunk)))
    (declare with-output-to-file returns)

    ;; Calls `thunk` while the current error port writes the file `path`, and then closes it.
    (define (with-error-to-file path thunk . keywords)
      (call-with 'with-error-to-file path "w" keywords
                 (binding 'with-error-to-file current-error-port thunk)))

    ;; Calls `thunk` while `port` is the current input port.
    (define (with-input-from-port port thunk)
      ((binding 'with-input-from-port current-input-port thunk) port))

    ;; Calls `thunk` while `port` is the current output port.
    (define (with-output-to-port port thunk)
      ((binding 'with-output-to-port current-output-port thunk) port))

    ;; Calls `thunk` while `port` is the current error port.
    (define (with-error-to-port port thunk)
      ((binding 'with-error-to-port current-error-port thunk) port))

    ;; Calls `thunk`, and returns what it wrote to the current error port as a string.
    (define (with-error-to-string thunk)
      (call-with-output-string (binding 'with-error-to-string current-error-port thunk)))

    ;; The parameter that holds the port for warnings, which is at first standard error.
    (define current-warning-port (make-parameter (%standard-port 'error)))

    (define (exchange! parameter port)
      (let ((old (parameter)))
        (parameter port)
        old))

    ;; Makes `port` the current input port, and returns the one before.
    (define (set-current-input-port port) (exchange! current-input-port port))
    ;; Makes `port` the current output port, and returns the one before.
    (define (set-current-output-port port) (exchange! current-output-port port))
    ;; Makes `port` the current error port, and returns the one before.
    (define (set-current-error-port port) (exchange! current-error-port port))

    ;; The name of the file behind `port`, or `#f`.
    (define (port-filename port)
      (let ((descriptor (%port-descriptor port)))
        (and descriptor (> descriptor 2) (%port-name port))))

    ;; The number of the descriptor behind `port`.
    (define (fileno port) (or (%port-descriptor port) (%wrong-type 'fileno "a port on a file" port)))

    ;; Sets when `port` is flushed: `none`, `line` or `block`. A size is ignored.
    (define (setvbuf port mode . size) (%set-buffer-mode! port mode))

    ;; The name of the encoding of `port`.
    (define (port-encoding port)
      (let ((parts (%port-transcoder port)))
        (cond ((not parts) "UTF-8")
              ((eq? (car parts) 'latin-1) "ISO-8859-1")
              (else (string-upcase (symbol->string (car parts)))))))

    ;; Confirms the encoding of `port`. Another can be chosen only when a file is opened.
    (define (set-port-encoding! port name)
      (unless (eq? (codec 'set-port-encoding! name) (codec-named (port-encoding port)))
        (%error 'set-port-encoding! 'other
                "a port keeps its encoding, so open the file with #:encoding and" name)))

    ;; The end-of-file object.
    (define the-eof-object (eof-object))

    ;; For `seek`: from the start.
    (define SEEK_SET 0)
    ;; For `seek`: from the present position.
    (define SEEK_CUR 1)
    ;; For `seek`: from the end.
    (define SEEK_END 2)

    ;; Moves `port` to `offset` bytes from the place that `whence` names, and returns that position.
    (define (seek port offset whence)
      (expect 'seek exact-integer? "an exact integer" offset)
      (let ((position (+ offset (case (check-index 'seek whence 0 2)
                                  ((0) 0)
                                  ((1) (port-position port))
                                  (else (port-length port))))))
        (unless (and (zero? offset) (= whence 1)) (set-port-position! port position))
        position))

    ;; A port that calls the procedures in a vector, each of which may be `#f`: to write a character,
    ;; to write a string, to flush, to read a character, and to close.
    (define (make-soft-port procedures mode)
      (expect 'make-soft-port (lambda (object) (and (vector? object) (<= 5 (vector-length object) 6)))
              "a vector of five procedures" procedures)
      (let ((procedure (lambda (index) (vector-ref procedures index))) (letters (string->list mode)))
        (define (read! string start count)
          (let ((char ((procedure 3))))
            (if (char? char) (begin (string-set! string start char) 1) 0)))
        (define (write! string start count)
          (if (and (procedure 0) (or (= count 1) (not (procedure 1))))
              (begin ((procedure 0) (string-ref string start)) 1)
              (begin ((procedure 1) (substring string start (+ start count))) count)))
        (custom-port 'make-soft-port "soft" 'text
                     (and (or (memv #\r letters) (memv #\+ letters)) read!)
                     (and (or (memv #\w letters) (memv #\a letters) (memv #\+ letters)) write!)
                     #f #f (procedure 4) (list (procedure 2)))))

    ;; A port that has no input and discards its output.
    (define (%make-void-port mode)
      (custom-port '%make-void-port "void" 'either
                   (lambda (bytes start count) 0) (lambda (bytes start count) count) #f #f #f '()))))
