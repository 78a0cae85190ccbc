;;; R6RS's textual input and output in the manner of R5RS.

(define-library (rnrs io simple)
  (export (import (only (kont primitives)
                        eof-object eof-object? input-port? output-port?
                        close-input-port close-output-port read-char peek-char read
                        write-char newline display write)
                  (only (kont internal control)
                        current-input-port current-output-port current-error-port)
                  (only (kont internal r6rs-ports)
                        open-input-file call-with-input-file with-input-from-file
                        open-output-file call-with-output-file with-output-to-file)
                  (except (rnrs files) file-exists? delete-file))))
