;;; Guile's textual input and output, in the manner of R6RS.

(define-library (ice-9 textual-ports)
  (import (scheme base) (only (kont primitives) unread-string)
          (only (kont internal r6rs-ports) optional)
          (prefix (only (ice-9 rdelim) read-string) guile-))
  (export get-string-all unget-string
          (import (only (rnrs io ports) get-char lookahead-char get-line get-string-n get-string-n!
                        put-char put-string)
                  (only (kont internal chez-ports) unget-char)))
  (begin
    ;; Takes all the characters that are left. At the end of the input it is the empty string.
    (define (get-string-all port) (guile-read-string port))

    ;; Makes `string` the next text of `port`, or the part of it that a start and a count select.
    (define (unget-string port string . range)
      (let ((start (optional range 0 0)))
        (unread-string (substring string start (+ start (optional range 1 (- (string-length string) start))))
                       port)))))
