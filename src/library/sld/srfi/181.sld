;;; Custom ports and transcoded ports.

(define-library (srfi 181)
  (import (scheme base) (rnrs conditions) (only (kont internal io-conditions) make-i/o-filename-error)
          (only (kont internal transcoders) codec-named) (kont internal expect))
  (export make-file-error make-codec unknown-encoding-error? unknown-encoding-error-name
          (import (only (rnrs io ports)
                        make-custom-binary-input-port make-custom-textual-input-port
                        make-custom-binary-output-port make-custom-textual-output-port
                        make-custom-binary-input/output-port make-transcoder native-transcoder
                        transcoded-port bytevector->string string->bytevector latin-1-codec
                        utf-8-codec utf-16-codec native-eol-style i/o-decoding-error?
                        i/o-encoding-error? i/o-encoding-error-char)))
  (begin
    ;; An object that satisfies `file-error?`, with `objects` as its irritants.
    (define (make-file-error . objects)
      (condition (make-i/o-filename-error (and (pair? objects) (car objects)))
                 (make-message-condition "file error:")
                 (make-irritants-condition objects)))

    ;; What `make-codec` raises for a name that it does not know.
    (define-condition-type &unknown-encoding &error make-unknown-encoding unknown-encoding-error?
      (name unknown-encoding-error-name))

    ;; The codec of that name: ISO-8859-1, UTF-8, UTF-16, UTF-16BE or UTF-16LE, in any case.
    (define (make-codec name)
      (expect 'make-codec string? "a string" name)
      (or (codec-named name)
          (raise (condition (make-unknown-encoding name) (make-who-condition 'make-codec)
                            (make-message-condition "unknown encoding:")
                            (make-irritants-condition (list name))))))))
