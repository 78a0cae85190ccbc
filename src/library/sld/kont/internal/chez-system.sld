;;; What a program for Chez Scheme asks of the system that runs it.

(define-library (kont internal chez-system)
  (import (kont primitives) (kont syntax) (kont internal control) (kont internal lists)
          (only (srfi 13) string-tokenize))
  (export scheme-report-environment null-environment (rename load load-program)
          (rename load load-library) library-directories source-directories
          command-line-arguments
          (rename get-environment-variable getenv) abort scheme-version scheme-version-number
          machine-type threaded? petite?)
  (begin
    (define (folder-names folders)
      (define (name folder)
        (cond ((string? folder) folder)
              ((and (pair? folder) (string? (car folder))) (car folder))
              (else (%wrong-type 'library-directories "a folder's name, or a pair of them" folder))))
      (cond ((string? folders) (string-tokenize folders (lambda (char) (not (char=? char #\:)))))
            ((list? folders) (map name folders))
            (else (%wrong-type 'library-directories "a list or a string" folders))))

    ;; The parameter that holds the folders in which libraries are sought, each paired with itself.
    ;; It takes such a list, a list of names, or a string of names with colons between them. The
    ;; program's own folder and the working folder are searched in any case.
    (define library-directories
      (parameter (let ((names (%host 'search-folders)))
                   (map (lambda (name) (cons name name)) (if (member "." names) names (cons "." names))))
                 (folders (%host 'search-folders (folder-names folders)))
                 values))

    ;; The parameter that holds the folders in which a program may look for its source files.
    (define source-directories (make-parameter '(".")))

    ;; The parameter that holds the arguments that follow the program's name.
    (define command-line-arguments
      (make-parameter (let ((words (command-line))) (if (pair? words) (cdr words) '()))))

    ;; Ends the program at once with the status 255, without leaving any `dynamic-wind`.
    (define (abort . ignored) (emergency-exit 255))

    ;; Three values: the version of Chez Scheme that `(chezscheme)` follows.
    (define (scheme-version-number) (values 9 5 8))

    ;; A string that names kont, and the version of Chez Scheme that `(chezscheme)` follows.
    (define (scheme-version) "kont, as Chez Scheme Version 9.5.8")

    ;; Chez Scheme's name for this processor and operating system, without threads.
    (define (machine-type)
      (string->symbol (string-append (cond-expand (x86-64 "a6") (else "arm64"))
                                     (cond-expand (gnu-linux "le") (else "osx")))))

    ;; `#f`: kont has no threads.
    (define (threaded?) #f)

    ;; `#f`: kont has a compiler.
    (define (petite?) #f)))
