;;; Guile's reading of lines and other delimited text. Only a linefeed ends a line.

(define-library (ice-9 rdelim)
  (import (except (scheme base) read-line read-string) (scheme case-lambda) (scheme write)
          (kont internal expect) (kont internal delimited)
          (only (kont internal r6rs-ports) optional)
          (only (kont primitives) get-line get-string-all get-string-n get-string-n!))
  (export read-line read-delimited read-string read-string! write-line)
  (begin
    (define (read-with who delimiter? port handling)
      (expect who (lambda (handling) (memq handling '(trim concat peek split)))
              "one of the symbols trim, concat, peek, split" handling)
      (let* ((text (read-until delimiter? port))
             (ending (cond ((eof-object? text) text)
                           ((or (eq? handling 'peek) (eof-object? (peek-char port))) (eof-object))
                           (else (read-char port)))))
        (cond ((eq? handling 'split) (cons text ending))
              ((and (eq? handling 'concat) (char? ending)) (string-append text (string ending)))
              (else text))))

    ;; Takes a line. With `trim`, the default, its linefeed is dropped; with `concat` it is kept; with
    ;; `peek` it stays to be read; and with `split` the result is a pair of the line and its ending.
    (define read-line
      (case-lambda
        (() (get-line))
        ((port) (get-line port))
        ((port handling)
         (if (eq? handling 'trim)
             (get-line port)
             (read-with 'read-line (lambda (char) (char=? char #\newline)) port handling)))))

    ;; Like `read-line`, up to any of the characters in the string `delimiters`.
    (define (read-delimited delimiters . arguments)
      (expect 'read-delimited string? "a string" delimiters)
      (let ((chars (string->list delimiters)))
        (read-with 'read-delimited (lambda (char) (memv char chars))
                   (optional arguments 0 (current-input-port)) (optional arguments 1 'trim))))

    ;; Takes all the text of a port, or up to `count` characters. At the end it is the empty string.
    (define read-string
      (case-lambda
        (() (read-string (current-input-port) #f))
        ((port) (read-string port #f))
        ((port count)
         (expect 'read-string port? "a port" port)
         (let ((text (if count (get-string-n port count) (get-string-all port))))
           (if (eof-object? text) (string) text)))))

    ;; Reads into `string`, from an optional port between an optional start and end. Returns how many
    ;; characters came, or `#f` at the end of the input.
    (define (read-string! string . arguments)
      (let* ((start (optional arguments 1 0))
             (count (get-string-n! (optional arguments 0 (current-input-port)) string start
                                   (- (optional arguments 2 (string-length string)) start))))
        (if (eof-object? count) 0 count)))

    ;; Prints `object` as `display` does, and then a newline.
    (define (write-line object . port)
      (apply display object port)
      (apply newline port))))
