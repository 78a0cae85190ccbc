;;; The string and port procedures of R7RS that call a procedure.
;;;
;;; Invariant: a result string is made only after the last call, so a continuation that is entered
;;; twice cannot alter an earlier result.

(define-library (kont internal text)
  (import (kont primitives) (kont syntax) (kont internal control) (kont internal lists))
  (export string-map string-for-each call-with-port call-with-input-file call-with-output-file
          with-input-from-file with-output-to-file call-with-file expect-string)
  (begin
    ;; Raises an error in the name of `who` unless `object` is a string.
    (define-syntax expect-string
      (syntax-rules ()
        ((_ who object) (if (string? object) #t (%wrong-type who "a string" object)))))

    ;; SRFI 13 has procedures of the same names that take a start and an end where R7RS takes more
    ;; strings. One procedure serves both, so that a program may import both libraries.
    (define (columns who string more)
      (if (and (pair? more) (exact-integer? (car more)))
          (let ((end (%string-end who string more)))
            (list (string->list string (car more) end)))
          (map (lambda (string) (expect-string who string) (string->list string))
               (cons string more))))

    (define (reversed->string chars count)
      (let ((string (make-string count)))
        (let loop ((chars chars) (at (- (string-length string) 1)))
          (cond ((null? chars) string)
                ((char? (car chars))
                 (string-set! string at (car chars))
                 (loop (cdr chars) (- at 1)))
                (else (%wrong-type 'string-map "a character as each result" (car chars)))))))

    ;; A new string of the results of `procedure` on the characters at each position, from left to
    ;; right, until the shortest string ends.
    (define string-map
      (case-lambda
        ((procedure string)
         (expect-procedure 'string-map procedure)
         (expect-string 'string-map string)
         (let loop ((at 0) (results '()))
           (if (< at (string-length string))
               (loop (+ at 1) (cons (procedure (string-ref string at)) results))
               (reversed->string results at))))
        ((procedure string . more)
         (expect-procedure 'string-map procedure)
         (let ((results (apply map procedure (columns 'string-map string more))))
           (reversed->string (reverse results) (length results))))))
    (declare string-map returns)

    ;; Calls `procedure` on the characters at each position, from left to right, until the shortest
    ;; string ends.
    (define string-for-each
      (case-lambda
        ((procedure string)
         (expect-procedure 'string-for-each procedure)
         (expect-string 'string-for-each string)
         (let loop ((at 0))
           (when (< at (string-length string))
             (procedure (string-ref string at))
             (loop (+ at 1)))))
        ((procedure string . more)
         (expect-procedure 'string-for-each procedure)
         (apply for-each procedure (columns 'string-for-each string more)))))
    (declare string-for-each returns)

    ;; Calls `procedure` with `port`. If it returns, closes the port and returns its values.
    (define (call-with-port port procedure)
      (unless (port? port) (%wrong-type 'call-with-port "a port" port))
      (expect-procedure 'call-with-port procedure)
      (let ((result (procedure port)))
        (close-port port)
        result))

    ;; The arguments are checked first, so that a faulty call empties no file.
    (define (call-with-file who open path procedure)
      (expect-string who path)
      (expect-procedure who procedure)
      (call-with-port (open path) procedure))

    ;; `call-with-port` on a port that reads the file `path`.
    (define (call-with-input-file path procedure)
      (call-with-file 'call-with-input-file open-input-file path procedure))
    (declare call-with-input-file returns)

    (define (opener options) (lambda (path) (apply open-output-file path options)))

    ;; `call-with-port` on a port that writes the file `path`, with the options of `open-output-file`.
    (define (call-with-output-file path procedure . options)
      (call-with-file 'call-with-output-file (opener options) path procedure))
    (declare call-with-output-file returns)

    ;; Calls `thunk` while the current input port reads the file `path`, and then closes it.
    (define (with-input-from-file path thunk)
      (expect-procedure 'with-input-from-file thunk)
      (call-with-file 'with-input-from-file open-input-file path
                      (lambda (port) (parameterize ((current-input-port port)) (thunk)))))
    (declare with-input-from-file returns)

    ;; Calls `thunk` while the current output port writes the file `path`, and then closes it.
    (define (with-output-to-file path thunk . options)
      (expect-procedure 'with-output-to-file thunk)
      (call-with-file 'with-output-to-file (opener options) path
                      (lambda (port) (parameterize ((current-output-port port)) (thunk)))))
    (declare with-output-to-file returns)))
