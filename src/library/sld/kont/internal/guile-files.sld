;;; What Guile's core has for files, folders, the environment and other programs.

(define-library (kont internal guile-files)
  (import (kont primitives) (kont syntax) (kont internal expect) (kont internal folders)
          (kont internal processes) (only (kont internal file-info) mode->type)
          (only (kont internal r6rs-ports) optional) (only (kont internal text) call-with-port)
          (only (kont internal lists) map)
          (only (srfi 13) string-index string-index-right string-skip-right string-suffix?))
  (export (rename current-directory getcwd) (rename set-current-directory! chdir) mkdir
          (rename delete-directory rmdir) rename-file copy-file (rename create-hard-link link)
          (rename create-symlink symlink) (rename read-symlink readlink) (rename set-file-mode chmod)
          (rename set-file-owner chown) (rename real-path canonicalize-path)
          access? F_OK R_OK W_OK X_OK file-is-directory? stat lstat
          stat:dev stat:ino stat:mode stat:nlink stat:uid stat:gid stat:rdev stat:size stat:atime
          stat:mtime stat:ctime stat:blksize stat:blocks stat:type stat:perms stat:atimensec
          stat:mtimensec opendir (rename read-directory readdir) (rename close-directory closedir)
          tmpnam mkstemp mkstemp! mkdtemp
          basename dirname in-vicinity absolute-file-name? file-name-separator? file-name-separator-string
          (rename get-environment-variable getenv) setenv (rename delete-environment-variable! unsetenv)
          putenv environ (rename pid getpid) (rename user-uid getuid) (rename user-gid getgid)
          (rename user-effective-uid geteuid) (rename user-effective-gid getegid)
          system system* status:exit-val status:term-sig
          (rename %errno-message strerror) ENOENT EEXIST EACCES ENOTDIR EISDIR ENOTEMPTY EPERM)
  (begin
    ;;; Files

    ;; Makes a folder, by default with the permissions `#o777`.
    (define (mkdir path . permissions) (create-directory path (optional permissions 0 #o777)))

    ;; Gives the file `new` the contents of `old`, and if it is made, the permissions.
    (define (copy-file old new)
      (let ((source (stat old)) (target (stat new #f)))
        (when (and target (= (stat:dev source) (stat:dev target)) (= (stat:ino source) (stat:ino target)))
          (%error 'copy-file 'file "the two names are of one file:" old new))
        (call-with-port (open-binary-input-file old)
          (lambda (input)
            (call-with-port (%open-file 'copy-file new 'output 'bytes '(create truncate) (stat:perms source))
              (lambda (output)
                (do ((chunk (get-bytevector-some input) (get-bytevector-some input)))
                    ((eof-object? chunk))
                  (put-bytevector output chunk))))))))

    ;; For `access?`: the file exists.
    (define F_OK 0)
    ;; For `access?`: the file may be read.
    (define R_OK 4)
    ;; For `access?`: the file may be written.
    (define W_OK 2)
    ;; For `access?`: the file may be run.
    (define X_OK 1)

    ;; Whether all that the sum `how` asks for is true of the file `path`.
    (define (access? path how) (%file-access? path (check-index 'access? how 0 7)))

    (define (status-vector fields)
      (and fields
           (apply (lambda (dev ino mode nlink uid gid rdev size blksize blocks
                               atime atimensec mtime mtimensec ctime ctimensec)
                    (vector dev ino mode nlink uid gid rdev size atime mtime ctime blksize blocks
                            (mode->type mode) (modulo mode #o10000) atimensec mtimensec ctimensec))
                  fields)))

    ;; The status of a file, which is given by its name or by a port. If `error?` is given and false, a
    ;; failure gives `#f`.
    (define (stat file . error?) (status-vector (%file-info (and (optional error? 0 #t) 'stat) file #t)))

    ;; Like `stat`, but the status of a symbolic link is its own.
    (define (lstat path) (status-vector (%file-info 'lstat path #f)))

    ;; The number of the device that holds the file.
    (define (stat:dev status) (vector-ref status 0))
    ;; The file's number on its device.
    (define (stat:ino status) (vector-ref status 1))
    ;; The bits of the file's type and permissions.
    (define (stat:mode status) (vector-ref status 2))
    ;; How many names the file has.
    (define (stat:nlink status) (vector-ref status 3))
    ;; The id of the file's owner.
    (define (stat:uid status) (vector-ref status 4))
    ;; The id of the file's group.
    (define (stat:gid status) (vector-ref status 5))
    ;; The number of the device that the file stands for.
    (define (stat:rdev status) (vector-ref status 6))
    ;; The file's length in bytes.
    (define (stat:size status) (vector-ref status 7))
    ;; When the file was last read, in seconds since 1970.
    (define (stat:atime status) (vector-ref status 8))
    ;; When the file was last written, in seconds since 1970.
    (define (stat:mtime status) (vector-ref status 9))
    ;; When the file's status last changed, in seconds since 1970.
    (define (stat:ctime status) (vector-ref status 10))
    ;; The best size for a transfer.
    (define (stat:blksize status) (vector-ref status 11))
    ;; How many blocks of 512 bytes the file takes.
    (define (stat:blocks status) (vector-ref status 12))
    ;; The file's type: a symbol such as `regular`, `directory` or `symlink`.
    (define (stat:type status) (vector-ref status 13))
    ;; The file's permissions.
    (define (stat:perms status) (vector-ref status 14))
    ;; The nanoseconds that go with `stat:atime`.
    (define (stat:atimensec status) (vector-ref status 15))
    ;; The nanoseconds that go with `stat:mtime`.
    (define (stat:mtimensec status) (vector-ref status 16))

    ;; Whether `path`, which must exist, is a folder.
    (define (file-is-directory? path) (eq? (stat:type (stat path)) 'directory))

    ;; An object from which `readdir` takes the names in a folder, `.` and `..` among them.
    (define (opendir path) (directory-of (append '("." "..") (directory-files path #t))))

    ;; A name that no file in `/tmp` has at the moment.
    (define (tmpnam)
      (call-with-temporary-filename (lambda (path) (and (not (file-exists? path)) path)) "/tmp/file"))

    (define (from-template who template make)
      (expect who (lambda (name) (and (string? name) (string-suffix? "XXXXXX" name)))
              "a name that ends in XXXXXX" template)
      (call-with-temporary-filename make (substring template 0 (- (string-length template) 6))))

    ;; A port that reads and writes a new file, whose name has other characters for the `XXXXXX` at the
    ;; end of `template`.
    (define (mkstemp template . mode)
      (from-template 'mkstemp template
                     (lambda (path) (%open-file 'mkstemp path 'both 'either '(create exclusive) #o600))))

    ;; Like `mkstemp`, and puts the file's name into `template`.
    (define (mkstemp! template . mode)
      (let ((port (mkstemp template)))
        (string-copy! template 0 (%port-name port))
        port))

    ;; Makes a new folder, named as by `mkstemp`, and returns its name.
    (define (mkdtemp template)
      (from-template 'mkdtemp template (lambda (path) (create-directory path #o700) path)))

    ;;; Names

    ;; `path` without the slashes at its end, unless it has nothing else.
    (define (trimmed who path)
      (expect who string? "a string" path)
      (substring path 0 (min (string-length path) (+ (or (string-skip-right path #\/) 0) 1))))

    ;; The last part of `path`, less `suffix` if it ends so.
    (define (basename path . suffix)
      (let* ((path (trimmed 'basename path))
             (slash (and (not (string=? path "/")) (string-index-right path #\/)))
             (name (string-copy path (if slash (+ slash 1) 0)))
             (suffix (optional suffix 0 "")))
        (if (string-suffix? suffix name)
            (substring name 0 (- (string-length name) (string-length suffix)))
            name)))

    ;; `path` without its last part, or `.` if it has only one.
    (define (dirname path)
      (let* ((path (trimmed 'dirname path)) (slash (string-index-right path #\/)))
        (if slash (trimmed 'dirname (substring path 0 (+ slash 1))) ".")))

    ;; The name of `file` in `folder`.
    (define (in-vicinity folder file)
      (string-append folder (if (or (string=? folder "") (string-suffix? "/" folder)) "" "/") file))

    ;; Whether `path` starts with a slash.
    (define (absolute-file-name? path) (eqv? (string-index path #\/) 0))

    ;; Whether `char` is the slash.
    (define (file-name-separator? char) (char=? char #\/))

    ;; The slash, as a string.
    (define file-name-separator-string "/")

    ;;; The environment

    ;; Sets an environment variable, or with `#f` as the value, removes it.
    (define (setenv name value)
      (if value (set-environment-variable! name value) (delete-environment-variable! name)))

    ;; Sets a variable by the text `name=value`, or removes one by its bare name.
    (define (putenv text)
      (let ((sign (string-index text #\=)))
        (if sign (setenv (substring text 0 sign) (string-copy text (+ sign 1))) (setenv text #f))))

    ;; A list of the texts `name=value` of all environment variables.
    (define (environ)
      (map (lambda (entry) (string-append (car entry) "=" (cdr entry))) (get-environment-variables)))

    ;;; Other programs

    ;; Has the shell run `command`, and returns a status for `status:exit-val`. Without a command, `#t`.
    (define system
      (case-lambda
        (() #t)
        ((command) (wait-status (start 'system (shell-words 'system command) '())))))

    ;; Like `system`, for a program and its arguments, which no shell reads.
    (define (system* . words) (wait-status (start 'system* words '())))

    ;; The exit code in a status, or `#f` if a signal ended the program.
    (define (status:exit-val status) (and (zero? (modulo status 128)) (quotient status 256)))

    ;; The number of the signal in a status, or `#f` if the program exited.
    (define (status:term-sig status) (and (positive? (modulo status 128)) (modulo status 128)))

    ;; The number of the error "no such file or directory".
    (define ENOENT (%errno-number 'ENOENT))
    ;; The number of the error "file exists".
    (define EEXIST (%errno-number 'EEXIST))
    ;; The number of the error "permission denied".
    (define EACCES (%errno-number 'EACCES))
    ;; The number of the error "not a directory".
    (define ENOTDIR (%errno-number 'ENOTDIR))
    ;; The number of the error "is a directory".
    (define EISDIR (%errno-number 'EISDIR))
    ;; The number of the error "directory not empty".
    (define ENOTEMPTY (%errno-number 'ENOTEMPTY))
    ;; The number of the error "operation not permitted".
    (define EPERM (%errno-number 'EPERM))))
