;;; R6RS's ports. They are the same objects as those of R7RS, so the procedures of either standard
;;; work on all of them.

(define-library (rnrs io ports)
  (import (kont primitives))
  (export eof-object eof-object? port? textual-port? input-port? output-port? close-port port-eof?
          port-has-port-position? port-position port-has-set-port-position!? set-port-position!
          (rename open-input-string open-string-input-port)
          (rename read-u8 get-u8) (rename peek-u8 lookahead-u8) get-bytevector-n get-bytevector-n!
          get-bytevector-some get-bytevector-all
          (rename read-char get-char) (rename peek-char lookahead-char) get-string-n get-string-n!
          get-string-all get-line (rename read get-datum)
          flush-output-port output-port-buffer-mode put-bytevector put-string
          (import (except (kont internal io-conditions) io-conditions-of)
                  (except (kont internal transcoders) utf-16be-codec utf-16le-codec codec-named
                          transcoder? expect-maybe-transcoder maybe-transcoded)
                  (except (kont internal r6rs-ports)
                          open-input-file call-with-input-file with-input-from-file
                          open-output-file call-with-output-file with-output-to-file optional)
                  (except (kont internal custom-ports) custom-port)
                  (only (kont internal control)
                        current-input-port current-output-port current-error-port)
                  (only (kont internal text) call-with-port))))
