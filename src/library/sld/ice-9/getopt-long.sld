;;; Guile's parser of command lines.

(define-library (ice-9 getopt-long)
  (import (scheme base) (scheme write) (kont internal expect)
          (only (srfi 1) append-reverse find) (only (srfi 13) string-index string-prefix?)
          (only (scheme char) char-alphabetic?) (only (kont internal guile-exceptions) exit)
          (only (kont internal optionals) define*))
  (export getopt-long option-ref)
  (begin
    (define (property spec name) (cond ((assq name (cdr spec)) => cadr) (else #f)))

    (define (long? word) (and (string-prefix? "--" word) (> (string-length word) 2)))

    (define (short? word)
      (and (> (string-length word) 1) (string-prefix? "-" word)
           (char-alphabetic? (string-ref word 1))))

    ;; An association list of the options in `words`, the last first, after a pair of `()` and the
    ;; other words. The first word names the program. `grammar` has a list for each option: its
    ;; name, and any of `(single-char char)`, `(value #t)`, `(value optional)`, `(required? #t)` and
    ;; `(predicate procedure)`. On a fault it prints a message and exits.
    (define* (getopt-long words grammar #:key stop-at-first-non-option)
      (define (fail complaint dashes name)
        (for-each (lambda (part) (display part (current-error-port)))
                  (list (car words) ": " complaint ": " dashes name "\n"))
        (exit 1))
      (define (finish found others)
        (for-each (lambda (spec)
                    (let ((given (assq (car spec) found)) (test? (property spec 'predicate)))
                      (when (and (not given) (property spec 'required?))
                        (fail "option must be specified" "--" (car spec)))
                      (when (and given test? (not (test? (cdr given))))
                        (fail "option predicate failed" "--" (car spec)))))
                  grammar)
        (cons (cons '() others) found))
      ;; `attached` is the text after an `=`, or `#f`.
      (define (option spec attached rest found others)
        (define (take value rest) (parse rest (cons (cons (car spec) value) found) others))
        (cond ((not (property spec 'value))
               (when attached (fail "option does not support argument" "--" (car spec)))
               (take #t rest))
              (attached (take attached rest))
              ((and (pair? rest) (not (long? (car rest))) (not (short? (car rest))))
               (take (car rest) (cdr rest)))
              ((eq? (property spec 'value) 'optional) (take #t rest))
              (else (fail "option must be specified with argument" "--" (car spec)))))
      (define (parse rest found others)
        (let ((word (and (pair? rest) (car rest))))
          (cond ((not word) (finish found (reverse others)))
                ((string=? word "--") (finish found (append-reverse others (cdr rest))))
                ((long? word)
                 (let* ((at (string-index word #\=))
                        (name (string->symbol (substring word 2 (or at (string-length word))))))
                   (option (or (assq name grammar) (fail "no such option" "--" name))
                           (and at (string-copy word (+ at 1))) (cdr rest) found others)))
                ((short? word)
                 (let ((char (string-ref word 1)))
                   (option (or (find (lambda (spec) (eqv? (property spec 'single-char) char))
                                     grammar)
                               (fail "no such option" "-" char))
                           #f (append (after-first-letter word) (cdr rest)) found others)))
                (stop-at-first-non-option (finish found rest))
                (else (parse (cdr rest) found (cons word others))))))
      (expect 'getopt-long pair? "a command line" words)
      (expect-alist 'getopt-long grammar)
      (parse (cdr words) '() '()))

    ;; A list of what follows in a cluster: more options if a letter comes next, and else a value.
    (define (after-first-letter word)
      (let ((rest (string-copy word 2)))
        (cond ((string=? rest "") '())
              ((char-alphabetic? (string-ref rest 0)) (list (string-append "-" rest)))
              (else (list rest)))))

    ;; The value of the option `name` in what `getopt-long` gives, or else `default`.
    (define (option-ref options name default)
      (expect-alist 'option-ref options)
      (cond ((assq name options) => cdr) (else default)))))
