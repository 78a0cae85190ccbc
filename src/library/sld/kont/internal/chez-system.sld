;;; What a program for Chez Scheme asks of the system that runs it.

(define-library (kont internal chez-system)
  (import (kont primitives) (kont syntax) (except (kont internal control) eval) (only (kont lenient) eval))
  (export eval (rename eval interpret) (rename eval compile) environment interaction-environment
          scheme-environment scheme-report-environment null-environment load
          (rename load load-program) (rename load load-library) command-line-arguments
          (rename get-environment-variable getenv) abort scheme-version scheme-version-number
          machine-type threaded? petite?)
  (begin
    ;; An environment of all that `(chezscheme)` exports.
    (define (scheme-environment) (environment '(chezscheme)))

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
                                     (cond-expand (linux "le") (else "osx")))))

    ;; `#f`: kont has no threads.
    (define (threaded?) #f)

    ;; `#f`: kont has a compiler.
    (define (petite?) #f)))
