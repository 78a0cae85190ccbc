;;; What MIT Scheme adds to the ports of R7RS.

(define-library (kont internal mit-ports)
  (import (except (kont primitives) read read-string)
          (prefix (only (kont primitives) read read-string) r7rs-)
          (kont syntax) (kont internal expect) (kont internal delimited)
          (only (kont internal control) call/cc current-input-port exit)
          (only (kont internal custom-ports) make-custom-textual-output-port)
          (only (kont internal r6rs-ports) optional)
          (only (kont internal text) call-with-file)
          (only (kont) call-with-output-string)
          (only (srfi 14) char-set? char-set-contains?))
  (export read (rename get-line read-line) read-string read-delimited-string read-string!
          unread-char
          fresh-line write-line write-to-string read-from-string (rename flush-output-port flush-output)
          call-with-append-file call-with-truncated-output-string
          (rename current-directory pwd) (rename current-directory working-directory-pathname)
          (rename set-current-directory! set-working-directory-pathname!)
          (rename create-directory make-directory) delete-directory rename-file
          set-environment-variable! delete-environment-variable!
          (import (only (kont) call-with-input-string call-with-output-string
                        with-input-from-string with-output-to-string)
                  (only (kont internal chez-files) file-directory? file-regular?)
                  (only (kont internal guile-files) copy-file)))
  (begin
    ;; The next datum. The end of standard input ends the program, as it ends a session of MIT
    ;; Scheme, for the driver loops of SICP have no other way out.
    (define (read . port)
      (let* ((port (optional port 0 (current-input-port))) (datum (r7rs-read port)))
        (if (and (eof-object? datum) (eq? port (%standard-port 'input))) (exit) datum)))

    ;; Takes the characters before the first that is in the set `delimiters`, which stays to be read.
    (define (read-delimited-string delimiters . port)
      (expect 'read-delimited-string char-set? "a set of characters" delimiters)
      (read-until (lambda (char) (char-set-contains? delimiters char))
                  (optional port 0 (current-input-port))))

    ;; Takes `count` characters, or with a set of characters for the count, those before the first in it.
    (define (read-string count . port)
      (apply (if (char-set? count) read-delimited-string r7rs-read-string) count port))

    ;; Reads into `string`, and returns how many characters came.
    (define (read-string! string . port)
      (let ((count (get-string-n! (optional port 0 (current-input-port)) string 0 (string-length string))))
        (if (eof-object? count) 0 count)))

    ;; Prints `object` as `write` does, and then a newline.
    (define (write-line object . port)
      (apply write object port)
      (apply newline port))

    ;; The text that `write` prints.
    (define (write-to-string object) (call-with-output-string (lambda (port) (write object port))))

    ;; The first datum in `string`.
    (define (read-from-string string) (read (open-input-string string)))

    ;; `call-with-port` on a port that adds to the file `path`.
    (define (call-with-append-file path procedure)
      (call-with-file 'call-with-append-file (lambda (path) (open-output-file path #t)) path procedure))

    ;; Calls `procedure` with a port, and returns a pair: whether it wrote more than `limit` characters
    ;; there, at which point it is stopped, and the string of those up to the limit.
    (define (call-with-truncated-output-string limit procedure)
      (expect-count 'call-with-truncated-output-string limit)
      (let* ((text (open-output-string))
             (room limit)
             (is-cut (call/cc
                      (lambda (stop)
                        (define (write! string start count)
                          (put-string text string start (min count room))
                          (when (> count room) (stop #t))
                          (set! room (- room count))
                          count)
                        (procedure (make-custom-textual-output-port "truncated" write! #f #f #f))
                        #f))))
        (cons is-cut (get-output-string text))))))
