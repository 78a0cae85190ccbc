;;; Codecs and transcoders: how a textual port stands on a binary one.

(define-library (kont internal transcoders)
  (import (kont primitives) (kont syntax) (kont internal expect))
  (export latin-1-codec utf-8-codec utf-16-codec utf-16be-codec utf-16le-codec codec-named
          eol-style native-eol-style error-handling-mode
          make-transcoder native-transcoder transcoder? transcoder-codec transcoder-eol-style
          transcoder-error-handling-mode transcoded-port port-transcoder
          expect-maybe-transcoder maybe-transcoded bytevector->string string->bytevector)
  (begin
    (define-record-type codec (new-codec name) codec? (name codec-name))

    (define latin-1 (new-codec 'latin-1))
    (define utf-8 (new-codec 'utf-8))
    (define utf-16 (new-codec 'utf-16))
    (define utf-16be (new-codec 'utf-16be))
    (define utf-16le (new-codec 'utf-16le))

    ;; The codec of ISO 8859-1, which has the characters up to U+00FF.
    (define (latin-1-codec) latin-1)

    ;; The codec of UTF-8.
    (define (utf-8-codec) utf-8)

    ;; The codec of UTF-16. It reads and writes a byte-order mark, and is big-endian by default.
    (define (utf-16-codec) utf-16)

    ;; The codec of big-endian UTF-16, without a byte-order mark.
    (define (utf-16be-codec) utf-16be)

    ;; The codec of little-endian UTF-16, without a byte-order mark.
    (define (utf-16le-codec) utf-16le)

    ;; The codec that has this name in any case, or `#f`.
    (define (codec-named name)
      (case (string->symbol (string-downcase name))
        ((latin-1 latin1 iso-8859-1 iso8859-1 iso_8859-1 iso88591) latin-1)
        ((utf-8 utf8) utf-8)
        ((utf-16 utf16) utf-16)
        ((utf-16be) utf-16be)
        ((utf-16le) utf-16le)
        (else #f)))

    (define (expect-style who style)
      (if (memq style '(none lf cr crlf nel crnel ls))
          style
          (%wrong-type who "one of the symbols none, lf, cr, crlf, nel, crnel, ls" style)))

    (define (expect-mode who mode)
      (if (memq mode '(ignore raise replace))
          mode
          (%wrong-type who "one of the symbols ignore, raise, replace" mode)))

    ;; `(eol-style name)` is the symbol `none`, `lf`, `cr`, `crlf`, `nel`, `crnel` or `ls`. It says what
    ;; a linefeed is written as. With any but `none`, each of those endings is read as a linefeed.
    (define-syntax eol-style (syntax-rules () ((_ name) (expect-style 'eol-style 'name))))

    ;; `none`: line endings are left as they are.
    (define (native-eol-style) 'none)

    ;; `(error-handling-mode name)` is the symbol `ignore`, `raise` or `replace`. It says what becomes
    ;; of bytes that are no character, and of a character that the encoding lacks.
    (define-syntax error-handling-mode
      (syntax-rules () ((_ name) (expect-mode 'error-handling-mode 'name))))

    (define-record-type transcoder
      (new-transcoder codec style mode)
      is-transcoder?
      (codec codec-of)
      (style style-of)
      (mode mode-of))

    ;; A transcoder. By default it leaves line endings alone, and replaces what it cannot transcode.
    (define make-transcoder
      (case-lambda
        ((codec) (make-transcoder codec 'none 'replace))
        ((codec style) (make-transcoder codec style 'replace))
        ((codec style mode)
         (expect 'make-transcoder codec? "a codec" codec)
         (new-transcoder codec
                         (expect-style 'make-transcoder style)
                         (expect-mode 'make-transcoder mode)))))

    (define native (new-transcoder utf-8 'none 'replace))

    ;; The transcoder of UTF-8, with the defaults of `make-transcoder`.
    (define (native-transcoder) native)

    ;; Whether `object` is a transcoder.
    (define (transcoder? object) (is-transcoder? object))

    (define (checked who transcoder)
      (if (is-transcoder? transcoder) transcoder (%wrong-type who "a transcoder" transcoder)))

    (define (expect-maybe-transcoder who transcoder) (when transcoder (checked who transcoder)))

    ;; The codec of a transcoder.
    (define (transcoder-codec transcoder) (codec-of (checked 'transcoder-codec transcoder)))

    ;; The style of a transcoder's line endings.
    (define (transcoder-eol-style transcoder) (style-of (checked 'transcoder-eol-style transcoder)))

    ;; What a transcoder does about errors.
    (define (transcoder-error-handling-mode transcoder)
      (mode-of (checked 'transcoder-error-handling-mode transcoder)))

    ;; A textual port that takes over from the binary `port`, which counts as closed from then on.
    (define (transcoded-port port transcoder)
      (checked 'transcoded-port transcoder)
      (%transcoded-port port (codec-name (codec-of transcoder)) (style-of transcoder)
                        (mode-of transcoder)))

    (define (maybe-transcoded port transcoder)
      (if transcoder (transcoded-port port transcoder) port))

    ;; The transcoder of `port`, or `#f` if it has none.
    (define (port-transcoder port)
      (let ((parts (%port-transcoder port)))
        (cond (parts
               (new-transcoder (codec-named (symbol->string (car parts))) (cadr parts) (caddr parts)))
              ((and (textual-port? port) (%port-descriptor port)) (new-transcoder utf-8 'none 'raise))
              (else #f))))

    ;; The text that `bytevector` encodes.
    (define (bytevector->string bytevector transcoder)
      (expect 'bytevector->string bytevector? "a bytevector" bytevector)
      (checked 'bytevector->string transcoder)
      (let ((text (get-string-all (transcoded-port (open-input-bytevector bytevector) transcoder))))
        (if (eof-object? text) (string) text)))

    ;; The encoding of `string`.
    (define (string->bytevector string transcoder)
      (expect 'string->bytevector string? "a string" string)
      (checked 'string->bytevector transcoder)
      (let ((port (transcoded-port (open-output-bytevector) transcoder)))
        (put-string port string)
        (%take-output port #f)))))
