;;; Chez Scheme's formatted output.

(define-library (kont internal chez-format)
  (import (kont syntax) (only (kont primitives) %chez-format %wrong-type apply output-port?))
  (export (rename %chez-format format) printf fprintf)
  (begin
    ;; `format` to the current output port.
    (define (printf template . arguments) (apply %chez-format #t template arguments))

    ;; `format` to `port`.
    (define (fprintf port template . arguments)
      (unless (output-port? port) (%wrong-type 'fprintf "an output port" port))
      (apply %chez-format port template arguments))))
