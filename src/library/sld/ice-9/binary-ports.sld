;;; Guile's binary input and output, in the manner of R6RS. The ports that it makes also take text.

(define-library (ice-9 binary-ports)
  (import (scheme base) (kont internal expect)
          (only (kont primitives) %open-memory %take-output %unread-bytes)
          (only (kont internal custom-ports) custom-port)
          (only (kont internal r6rs-ports) optional))
  (export open-bytevector-input-port open-bytevector-output-port call-with-input-bytevector
          call-with-output-bytevector unget-bytevector make-custom-binary-input-port
          make-custom-binary-output-port make-custom-binary-input/output-port
          (import (only (rnrs io ports) eof-object get-u8 lookahead-u8 get-bytevector-n
                        get-bytevector-n! get-bytevector-some get-bytevector-all get-string-n!
                        put-u8 put-bytevector)))
  (begin
    ;; A port that reads the bytes that `bytevector` holds now.
    (define (open-bytevector-input-port bytevector)
      (expect 'open-bytevector-input-port bytevector? "a bytevector" bytevector)
      (%open-memory bytevector))

    ;; Two values: a port that gathers bytes, and a procedure that removes and returns them.
    (define (open-bytevector-output-port)
      (let ((port (%open-memory)))
        (values port (lambda () (%take-output port #f)))))

    ;; Calls `procedure` with a port that reads `bytevector`.
    (define (call-with-input-bytevector bytevector procedure)
      (procedure (open-bytevector-input-port bytevector)))

    ;; Calls `procedure` with a port, and returns what it wrote there as a bytevector.
    (define (call-with-output-bytevector procedure)
      (let ((port (%open-memory)))
        (procedure port)
        (%take-output port #f)))

    ;; Makes `bytevector` the next input of `port`, or the part of it that a start and a count select.
    (define (unget-bytevector port bytevector . range)
      (let* ((start (optional range 0 0))
             (count (optional range 1 (- (bytevector-length bytevector) start))))
        (%unread-bytes port (bytevector-copy bytevector start (+ start count)))))

    ;; As in `(rnrs io ports)`.
    (define (make-custom-binary-input-port id read! get-position set-position! close)
      (expect 'make-custom-binary-input-port procedure? "a procedure" read!)
      (custom-port 'make-custom-binary-input-port id 'either read! #f
                   get-position set-position! close '()))

    ;; As in `(rnrs io ports)`.
    (define (make-custom-binary-output-port id write! get-position set-position! close)
      (expect 'make-custom-binary-output-port procedure? "a procedure" write!)
      (custom-port 'make-custom-binary-output-port id 'either #f write!
                   get-position set-position! close '()))

    ;; As in `(rnrs io ports)`.
    (define (make-custom-binary-input/output-port id read! write! get-position set-position! close)
      (expect 'make-custom-binary-input/output-port procedure? "a procedure" read! write!)
      (custom-port 'make-custom-binary-input/output-port id 'either read! write!
                   get-position set-position! close '()))))
