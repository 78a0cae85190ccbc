;;; MIT Scheme's pathnames, as far as programs need them to load their files. A pathname is a
;;; string.

(define-library (kont internal mit-pathnames)
  (import (kont primitives) (kont syntax) (only (kont internal text) expect-string)
          (only (kont internal control) dynamic-wind loading) (only (srfi 13) string-index-right))
  (export ->pathname (rename ->pathname ->namestring) directory-namestring
          (rename directory-namestring directory-pathname) file-namestring
          current-load-pathname with-working-directory-pathname)
  (begin
    ;; `path` itself, since a pathname is a string.
    (define (->pathname path) (expect-string '->pathname path) path)

    (define (file-start who path)
      (expect-string who path)
      (+ (or (string-index-right path #\/) -1) 1))

    ;; `path` up to and with its last slash.
    (define (directory-namestring path) (substring path 0 (file-start 'directory-namestring path)))

    ;; `path` after its last slash.
    (define (file-namestring path) (string-copy path (file-start 'file-namestring path)))

    ;; The absolute path of the file that is being loaded, or else of the program.
    (define (current-load-pathname) (real-path (or (loading) (car (command-line)))))

    ;; Calls `thunk` while `folder` is the working folder.
    (define (with-working-directory-pathname folder thunk)
      (let ((swap! (lambda ()
                     (let ((current (current-directory)))
                       (set-current-directory! folder)
                       (set! folder current)))))
        (dynamic-wind swap! thunk swap!)))))
