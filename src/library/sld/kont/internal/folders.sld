;;; Reading a folder one name at a time, and temporary files.

(define-library (kont internal folders)
  (import (scheme base) (scheme case-lambda) (kont internal expect)
          (only (kont primitives) %error %error-detail %open-file directory-files
                get-environment-variable pid)
          (only (srfi 27) make-random-source random-source-randomize! random-source-make-integers))
  (export open-directory read-directory close-directory make-directory-files-generator
          temp-file-prefix create-temp-file call-with-temporary-filename
          directory-of)
  (begin
    (define-record-type directory (directory-of names) directory? (names names-of set-names!))

    ;; An object from which `read-directory` takes the names that `directory-files` gives.
    (define (open-directory path . dotfiles?) (directory-of (apply directory-files path dotfiles?)))

    ;; The next name in a folder, or the end-of-file object.
    (define (read-directory directory)
      (expect 'read-directory (lambda (object) (and (directory? object) (names-of object)))
              "an open directory" directory)
      (let ((names (names-of directory)))
        (cond ((null? names) (eof-object))
              (else (set-names! directory (cdr names)) (car names)))))

    ;; Ends the reading of a folder.
    (define (close-directory directory)
      (expect 'close-directory directory? "a directory" directory)
      (set-names! directory #f))

    ;; A generator of the names that `directory-files` gives.
    (define (make-directory-files-generator path . dotfiles?)
      (let ((directory (apply open-directory path dotfiles?)))
        (lambda () (read-directory directory))))

    ;; The parameter that holds how the name of a temporary file starts: by default with `$TMPDIR`
    ;; or `/tmp`, and the id of this process.
    (define temp-file-prefix
      (make-parameter
       (guard (refusal ((error-object? refusal) "/tmp/"))
         (string-append (or (get-environment-variable "TMPDIR") "/tmp") "/"
                        (number->string (pid))))))

    (define random-below
      (let ((source (make-random-source)))
        (random-source-randomize! source)
        (random-source-make-integers source)))

    ;; Six letters and digits.
    (define (random-suffix)
      (string-map (lambda (ignored)
                    (string-ref "0123456789abcdefghijklmnopqrstuvwxyz" (random-below 36)))
                  (make-string 6)))

    (define (exists-already? failure)
      (and (file-error? failure)
           (pair? (%error-detail failure))
           (eq? (car (%error-detail failure)) 'file-already-exists)))

    (define most-trials 1000)

    ;; Calls `maker` with one new name after another, until it neither returns `#f` nor fails
    ;; because the file exists. Returns its values.
    (define call-with-temporary-filename
      (case-lambda
        ((maker) (call-with-temporary-filename maker (temp-file-prefix)))
        ((maker prefix)
         (expect 'call-with-temporary-filename procedure? "a procedure" maker)
         (expect 'call-with-temporary-filename string? "a string" prefix)
         (let try ((trials 0))
           (when (= trials most-trials)
             (%error 'call-with-temporary-filename 'file
                     "found no free name that starts with" prefix))
           (let* ((path (string-append prefix (random-suffix)))
                  (results (guard (failure ((exists-already? failure) '(#f)))
                             (call-with-values (lambda () (maker path)) list))))
             (if (and (pair? results) (not (car results)))
                 (try (+ trials 1))
                 (apply values results)))))))

    ;; Makes a new and empty file that only its owner may use, and returns its name.
    (define (create-temp-file . prefix)
      (apply call-with-temporary-filename
             (lambda (path)
               (close-port
                (%open-file 'create-temp-file path 'output 'bytes '(create exclusive) #o600))
               path)
             prefix))))
