;;; How R6RS opens ports: on files, on memory and on the standard streams.

(define-library (kont internal r6rs-ports)
  (import (rename (except (kont primitives) open-input-file)
                  (binary-port? takes-bytes?) (open-output-file open-replacing))
          (kont syntax) (kont internal expect) (kont internal transcoders)
          (only (kont internal text) call-with-file) (only (kont internal lists) for-each)
          (only (kont internal control) parameterize current-input-port current-output-port)
          (only (rnrs enums) make-enumeration enum-set-constructor enum-set->list))
  (export binary-port? file-options buffer-mode buffer-mode?
          open-file-input-port open-file-output-port open-file-input/output-port
          open-input-file call-with-input-file with-input-from-file
          open-output-file call-with-output-file with-output-to-file
          open-bytevector-input-port open-bytevector-output-port call-with-bytevector-output-port
          open-string-output-port call-with-string-output-port
          standard-input-port standard-output-port standard-error-port
          put-u8 put-char put-datum optional)
  (begin
    ;; Whether `object` is a port for bytes alone.
    (define (binary-port? object) (and (takes-bytes? object) (not (textual-port? object))))

    ;; The optional argument at `index`, or `default`.
    (define (optional arguments index default)
      (if (< index (length arguments)) (list-ref arguments index) default))

    ;;; Files

    ;; Those after the first three are Chez Scheme's.
    (define options-of
      (enum-set-constructor
       (make-enumeration '(no-create no-fail no-truncate append replace exclusive))))

    ;; `(file-options option …)` says how to open a file for output. With no option the file must be
    ;; new. With `no-create` it must exist, and with `no-fail` it may. One that exists is emptied, unless
    ;; there is `no-truncate`. With `append` all output goes to its end.
    (define-syntax file-options (syntax-rules () ((_ option ...) (options-of '(option ...)))))

    ;; `(buffer-mode name)` is the symbol `none`, `line` or `block`.
    (define-syntax buffer-mode (syntax-rules () ((_ name) (%buffer-mode 'name))))

    ;; Whether `object` is the symbol `none`, `line` or `block`.
    (define (buffer-mode? object) (and (memq object '(none line block)) #t))

    (define (output-flags options)
      (append (cond ((memq 'no-create options) '())
                    ((or (memq 'no-fail options) (memq 'replace options)) '(create))
                    (else '(create exclusive)))
              (if (memq 'no-truncate options) '() '(truncate))
              (if (memq 'append options) '(append) '())))

    ;; The arguments are checked first, so that a faulty call empties no file.
    (define (open-file who direction path arguments)
      (let ((options (if (pair? arguments) (enum-set->list (car arguments)) '()))
            (mode (optional arguments 1 'block))
            (transcoder (optional arguments 2 #f)))
        (expect who buffer-mode? "a buffer mode" mode)
        (expect-maybe-transcoder who transcoder)
        (let* ((flags (if (eq? direction 'input) '() (output-flags options)))
               (port (%open-file who path direction 'bytes flags #f)))
          (%set-buffer-mode! port mode)
          (maybe-transcoded port transcoder))))

    ;; A port that reads a file. The optional arguments are file options, a buffer mode and a
    ;; transcoder, without which the port is binary.
    (define (open-file-input-port path . arguments)
      (open-file 'open-file-input-port 'input path arguments))

    ;; A port that writes a file, with the optional arguments of `open-file-input-port`.
    (define (open-file-output-port path . arguments)
      (open-file 'open-file-output-port 'output path arguments))

    ;; A port that reads and writes a file, with the optional arguments of `open-file-input-port`.
    (define (open-file-input/output-port path . arguments)
      (open-file 'open-file-input/output-port 'both path arguments))

    ;; A textual port that reads the file `path` with the native transcoder, so that a byte which is
    ;; not UTF-8 reads as U+FFFD. Chez Scheme's options for buffering may be given.
    (define (open-input-file path . options)
      (let ((options (optional options 0 '())))
        (for-each (lambda (option)
                    (unless (memq option '(buffered unbuffered uncompressed))
                      (%wrong-type 'open-input-file "buffered, unbuffered or uncompressed" option)))
                  (if (list? options) options (list options))))
      (transcoded-port (%open-file 'open-input-file path 'input 'bytes '() #f) (native-transcoder)))

    ;; `call-with-port` on the port that R6RS's `open-input-file` gives.
    (define (call-with-input-file path procedure . options)
      (call-with-file 'call-with-input-file (opener open-input-file options) path procedure))
    (declare call-with-input-file returns)

    ;; Calls `thunk` while the current input port is the one that R6RS's `open-input-file` gives,
    ;; and then closes that.
    (define (with-input-from-file path thunk . options)
      (expect 'with-input-from-file procedure? "a procedure" thunk)
      (call-with-file 'with-input-from-file (opener open-input-file options) path
                      (lambda (port) (parameterize ((current-input-port port)) (thunk)))))
    (declare with-input-from-file returns)

    ;; A textual port that writes the file `path`, which must be new. One of Chez Scheme's options, or
    ;; a list of them, may say otherwise: `replace`, `truncate` or `append`.
    (define open-output-file
      (case-lambda
        ((path) (open-replacing path 'error))
        ((path options)
         (let* ((options (if (list? options) options (list options)))
                (mode (memq 'mode options))
                (port (open-replacing path (cons 'error (if mode (without-mode options) options)))))
           (when mode (set-file-mode path (cadr mode)))
           (when (memq 'unbuffered options) (%set-buffer-mode! port 'none))
           port))))

    (define (without-mode options)
      (cond ((not (eq? (car options) 'mode)) (cons (car options) (without-mode (cdr options))))
            ((pair? (cdr options)) (cddr options))
            (else options)))

    (define (opener open options) (lambda (path) (apply open path options)))

    ;; `call-with-port` on the port that R6RS's `open-output-file` gives.
    (define (call-with-output-file path procedure . options)
      (call-with-file 'call-with-output-file (opener open-output-file options) path procedure))
    (declare call-with-output-file returns)

    ;; Calls `thunk` while the current output port is the one that R6RS's `open-output-file` gives, and
    ;; then closes that.
    (define (with-output-to-file path thunk . options)
      (expect 'with-output-to-file procedure? "a procedure" thunk)
      (call-with-file 'with-output-to-file (opener open-output-file options) path
                      (lambda (port) (parameterize ((current-output-port port)) (thunk)))))
    (declare with-output-to-file returns)

    ;;; Memory

    ;; A port that reads the bytes that `bytevector` holds now, or with a transcoder, their text.
    (define (open-bytevector-input-port bytevector . transcoder)
      (expect 'open-bytevector-input-port bytevector? "a bytevector" bytevector)
      (expect-maybe-transcoder 'open-bytevector-input-port (optional transcoder 0 #f))
      (maybe-transcoded (open-input-bytevector bytevector) (optional transcoder 0 #f)))

    (define (gathering who transcoder)
      (expect-maybe-transcoder who (optional transcoder 0 #f))
      (maybe-transcoded (open-output-bytevector) (optional transcoder 0 #f)))

    ;; Two values: a port that gathers bytes, or with a transcoder text; and a procedure that removes
    ;; what it has gathered and returns that as a bytevector.
    (define (open-bytevector-output-port . transcoder)
      (let ((port (gathering 'open-bytevector-output-port transcoder)))
        (values port (lambda () (%take-output port #f)))))

    ;; Calls `procedure` with a port, and returns what it wrote there as a bytevector.
    (define (call-with-bytevector-output-port procedure . transcoder)
      (expect 'call-with-bytevector-output-port procedure? "a procedure" procedure)
      (let ((port (gathering 'call-with-bytevector-output-port transcoder)))
        (procedure port)
        (%take-output port #f)))

    ;; Two values: a port that gathers text, and a procedure that removes and returns that.
    (define (open-string-output-port)
      (let ((port (open-output-string)))
        (values port (lambda () (%take-output port #t)))))

    ;; Calls `procedure` with a port, and returns what it wrote there as a string.
    (define (call-with-string-output-port procedure)
      (expect 'call-with-string-output-port procedure? "a procedure" procedure)
      (let ((port (open-output-string)))
        (procedure port)
        (%take-output port #t)))

    ;;; The standard streams

    (define (standard who which arguments)
      (let ((mode (optional arguments 0 'block)) (transcoder (optional arguments 1 #f)))
        (expect who buffer-mode? "a buffer mode" mode)
        (expect-maybe-transcoder who transcoder)
        (let ((port (%reopen-standard-port which 'bytes)))
          (%set-buffer-mode! port mode)
          (maybe-transcoded port transcoder))))

    ;; A new binary port on standard input. As in Chez Scheme, a buffer mode and a transcoder may be
    ;; given.
    (define (standard-input-port . arguments) (standard 'standard-input-port 'input arguments))

    ;; A new binary port on standard output, with the optional arguments of `standard-input-port`.
    (define (standard-output-port . arguments) (standard 'standard-output-port 'output arguments))

    ;; A new binary port on standard error, with the optional arguments of `standard-input-port`.
    (define (standard-error-port . arguments) (standard 'standard-error-port 'error arguments))

    ;;; Output

    ;; Writes one byte.
    (define (put-u8 port byte) (write-u8 byte port))

    ;; Writes one character.
    (define (put-char port char) (write-char char port))

    ;; Prints `datum` so that `get-datum` gives it back.
    (define (put-datum port datum) (write datum port))))
