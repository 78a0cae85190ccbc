;;; POSIX: files, folders, the environment, and the state of the process.

(define-library (srfi 170)
  (import (kont primitives) (kont syntax) (kont internal expect)
          (only (kont internal times)
                current-time time? time-monotonic time-nanosecond time-second time-type time-utc))
  (export posix-error? posix-error-name posix-error-message
          binary-input textual-input binary-output textual-output binary-input/output
          buffer-none buffer-block buffer-line
          open/append open/create open/exclusive open/nofollow open/truncate open-file fd->port
          create-directory create-fifo create-hard-link create-symlink read-symlink rename-file
          delete-directory set-file-owner owner/unchanged group/unchanged
          set-file-times time/now time/unchanged truncate-file set-file-mode directory-files
          real-path file-space umask set-umask! current-directory set-current-directory! pid nice
          user-uid user-gid user-effective-uid user-effective-gid user-supplementary-gids
          posix-time monotonic-time set-environment-variable! delete-environment-variable! terminal?
          (import (except (kont internal file-info) mode->type file-type)
                  (except (kont internal folders) directory-of)
                  (kont internal accounts)))
  (begin
    (define (errno object)
      (and (file-error? object) (pair? (%error-detail object)) (cadr (%error-detail object))))

    ;; Whether `object` is an error that the system has reported.
    (define (posix-error? object) (and (errno object) #t))

    ;; The system's name for an error, such as `ENOENT`.
    (define (posix-error-name error)
      (expect 'posix-error-name errno "an error of the system" error)
      (or (%errno-name (errno error)) 'unknown))

    ;; The system's words for an error.
    (define (posix-error-message error)
      (expect 'posix-error-message errno "an error of the system" error)
      (%errno-message (errno error)))

    ;; The type of a port that reads bytes.
    (define binary-input 'binary-input)
    ;; The type of a port that reads text.
    (define textual-input 'textual-input)
    ;; The type of a port that writes bytes.
    (define binary-output 'binary-output)
    ;; The type of a port that writes text.
    (define textual-output 'textual-output)
    ;; The type of a port that reads and writes bytes.
    (define binary-input/output 'binary-input/output)

    ;; The buffer mode that flushes after each call.
    (define buffer-none 'none)
    ;; The buffer mode that flushes a full buffer.
    (define buffer-block 'block)
    ;; The buffer mode that flushes after each line.
    (define buffer-line 'line)

    ;; The flag by which all output goes to the end of the file.
    (define open/append 1)
    ;; The flag by which a file that does not exist is made.
    (define open/create 2)
    ;; The flag by which, with `open/create`, the file must be new.
    (define open/exclusive 4)
    ;; The flag by which the file may not be a symbolic link.
    (define open/nofollow 8)
    ;; The flag by which the file is emptied.
    (define open/truncate 16)

    (define (flag-names flags names)
      (cond ((zero? flags) '())
            ((odd? flags) (cons (car names) (flag-names (quotient flags 2) (cdr names))))
            (else (flag-names (quotient flags 2) (cdr names)))))

    ;; Calls `open` with the direction and the content of a type of port.
    (define (open-as who type mode open)
      (expect who (lambda (mode) (memq mode '(none line block))) "a buffer mode" mode)
      (let ((port (case type
                    ((binary-input) (open 'input 'bytes))
                    ((textual-input) (open 'input 'text))
                    ((binary-output) (open 'output 'bytes))
                    ((textual-output) (open 'output 'text))
                    ((binary-input/output) (open 'both 'bytes))
                    (else (%wrong-type who "a type of port" type)))))
        (%set-buffer-mode! port mode)
        port))

    ;; A port of the given type on the file `path`. `flags` is a sum of the `open/` flags. A new
    ;; file gets the permissions, by default `#o666`, less those of the mask.
    (define open-file
      (case-lambda
        ((path type flags) (open-file path type flags #o666 'block))
        ((path type flags permissions) (open-file path type flags permissions 'block))
        ((path type flags permissions mode)
         (check-index 'open-file flags 0 31)
         (let ((names (flag-names flags '(append create exclusive nofollow truncate))))
           (open-as 'open-file type mode
                    (lambda (direction content)
                      (%open-file 'open-file path direction content names permissions)))))))

    ;; A port of the given type on a descriptor that kont has inherited, or that C has opened. The
    ;; port goes on from the descriptor's position, and closing it leaves the descriptor open.
    (define fd->port
      (case-lambda
        ((descriptor type) (fd->port descriptor type 'block))
        ((descriptor type mode)
         (expect-count 'fd->port descriptor)
         (open-as 'fd->port type mode
                  (lambda (direction content)
                    (if (and (<= descriptor 2)
                             (eq? direction (if (zero? descriptor) 'input 'output)))
                        (%reopen-standard-port (list-ref '(input output error) descriptor) content)
                        (%open-descriptor descriptor direction content)))))))

    ;; For `set-file-owner`: the owner stays.
    (define owner/unchanged -1)
    ;; For `set-file-owner`: the group stays.
    (define group/unchanged -1)

    ;; For `set-file-times`: the present time.
    (define time/now 'now)
    ;; For `set-file-times`: the time stays.
    (define time/unchanged 'unchanged)

    (define (file-time time)
      (cond ((memq time '(now unchanged)) time)
            ((and (time? time) (eq? (time-type time) time-utc))
             (let ((all (+ (* (time-second time) 1000000000) (time-nanosecond time))))
               (cons (floor-quotient all 1000000000) (floor-remainder all 1000000000))))
            (else (%wrong-type 'set-file-times "a time in UTC" time))))

    ;; Sets when a file was last read and last written, by default to the present.
    (define set-file-times
      (case-lambda
        ((path) (%set-file-times path 'now 'now))
        ((path accessed modified)
         (%set-file-times path (file-time accessed) (file-time modified)))))

    ;; The present time in UTC, as a time of SRFI 19.
    (define (posix-time) (current-time time-utc))

    ;; The time on a clock that never goes back, as a time of SRFI 19.
    (define (monotonic-time) (current-time time-monotonic))))
