;;; Reading text up to a delimiter, for Guile and MIT Scheme.

(define-library (kont internal delimited)
  (import (scheme base))
  (export read-until)
  (begin
    ;; Takes the characters before the first that satisfies `delimiter?`, which stays to be read. At the
    ;; end of the input it gives the end-of-file object.
    (define (read-until delimiter? port)
      (if (eof-object? (peek-char port))
          (read-char port)
          (let ((text (open-output-string)))
            (let loop ()
              (let ((char (peek-char port)))
                (cond ((or (eof-object? char) (delimiter? char)) (get-output-string text))
                      (else (write-char (read-char port) text) (loop))))))))))
