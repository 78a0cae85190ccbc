;;; Chez Scheme's procedures for files, folders and their names.

(define-library (kont internal chez-files)
  (import (scheme base) (kont internal expect) (kont internal file-info)
          (only (kont internal control) parameter) (only (kont internal r6rs-ports) optional)
          (only (srfi 13) string-index string-index-right string-skip)
          (prefix (only (kont primitives) current-directory delete-directory delete-file) posix-)
          (only (kont primitives) %error-detail create-directory directory-files rename-file
                set-current-directory! set-file-mode))
  (export current-directory (rename current-directory cd) directory-list
          (rename create-directory mkdir) delete-directory delete-file rename-file
          (rename set-file-mode chmod) get-mode file-exists? file-regular? file-directory?
          file-symbolic-link? file-access-time file-change-time file-modification-time
          directory-separator directory-separator? path-absolute? path-first path-rest path-last
          path-parent path-extension path-root)
  (begin
    ;; The parameter that holds the working folder.
    (define current-directory
      (parameter (posix-current-directory) (path (set-current-directory! path)) values))

    ;; A sorted list of the names in a folder, without `.` and `..`.
    (define (directory-list path) (directory-files path #t))

    (define (delete remove! path must?)
      (guard (failure ((and (not must?) (file-error? failure) (%error-detail failure)) #f))
        (remove! path)
        #t))

    ;; Removes a file, and says whether it could. If `error?` is true, a failure is an error.
    (define (delete-file path . error?) (delete posix-delete-file path (optional error? 0 #f)))

    ;; Removes an empty folder, and says whether it could. If `error?` is true, a failure is an error.
    (define (delete-directory path . error?)
      (delete posix-delete-directory path (optional error? 0 #f)))

    (define (type who path follow?) (file-type who path (optional follow? 0 #t)))

    ;; Whether there is anything at `path`. Symbolic links are followed, unless `follow?` is false.
    (define (file-exists? path . follow?) (and (type 'file-exists? path follow?) #t))

    ;; Whether `path` is an ordinary file.
    (define (file-regular? path . follow?) (eq? (type 'file-regular? path follow?) 'regular))

    ;; Whether `path` is a folder.
    (define (file-directory? path . follow?) (eq? (type 'file-directory? path follow?) 'directory))

    ;; Whether `path` is a symbolic link.
    (define (file-symbolic-link? path) (eq? (file-type 'file-symbolic-link? path #f) 'symlink))

    (define (status file follow?) (file-info file (optional follow? 0 #t)))

    ;; The permissions of a file.
    (define (get-mode path . follow?) (modulo (file-info:mode (status path follow?)) #o10000))

    ;; When a file was last read.
    (define (file-access-time file . follow?) (file-info:atime (status file follow?)))

    ;; When the status of a file last changed.
    (define (file-change-time file . follow?) (file-info:ctime (status file follow?)))

    ;; When a file was last written.
    (define (file-modification-time file . follow?) (file-info:mtime (status file follow?)))

    ;;; Names

    ;; The slash.
    (define (directory-separator) #\/)

    ;; Whether `char` is the slash.
    (define (directory-separator? char)
      (expect 'directory-separator? char? "a character" char)
      (char=? char #\/))

    (define (checked who path)
      (expect who string? "a string" path)
      path)

    ;; Whether `path` starts with a slash or a tilde.
    (define (path-absolute? path)
      (and (not (string=? (checked 'path-absolute? path) ""))
           (memv (string-ref path 0) '(#\/ #\~))
           #t))

    ;; Where the first part of `path` ends, if that is a folder, or else zero.
    (define (first-end path)
      (cond ((string-index path #\/) => (lambda (slash) (max slash 1)))
            ((or (member path '("." "..")) (path-absolute? path)) (string-length path))
            (else 0)))

    ;; The folder with which `path` starts, or the empty string.
    (define (path-first path) (substring path 0 (first-end (checked 'path-first path))))

    ;; `path` without the folder with which it starts.
    (define (path-rest path)
      (let ((start (first-end (checked 'path-rest path))))
        (string-copy path (or (string-skip path #\/ start) (string-length path)))))

    (define (last-start path)
      (cond ((string-index-right path #\/) => (lambda (slash) (+ slash 1)))
            (else (first-end path))))

    ;; The last part of `path`.
    (define (path-last path) (string-copy path (last-start (checked 'path-last path))))

    ;; `path` without its last part.
    (define (path-parent path)
      (let trim ((end (last-start (checked 'path-parent path))))
        (if (and (> end 1) (char=? (string-ref path (- end 1)) #\/))
            (trim (- end 1))
            (substring path 0 end))))

    (define (extension-dot path)
      (and (not (member (path-last path) '("." "..")))
           (string-index-right path #\. (last-start path))))

    ;; What follows the last dot in the last part of `path`, or the empty string.
    (define (path-extension path)
      (let ((dot (extension-dot (checked 'path-extension path))))
        (if dot (string-copy path (+ dot 1)) "")))

    ;; `path` without its extension.
    (define (path-root path)
      (substring path 0 (or (extension-dot (checked 'path-root path)) (string-length path))))))
