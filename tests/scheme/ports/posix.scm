;; SRFI 170: files, folders and the environment.
(import (scheme base) (scheme file) (scheme write) (scheme process-context) (srfi 170)
        (only (srfi 19) make-time time-second time-utc))
(include "../show.scm" "support/folder.scm")

(define-syntax show-errno
  (syntax-rules () ((_ expression) (show (guard (e ((posix-error? e) (posix-error-name e))) expression)))))

(in-new-folder
 (lambda ()
   (create-directory "d")
   (call-with-port (open-file "d/b" textual-output (+ open/create open/exclusive) #o600)
     (lambda (port) (write-string "12345" port)))
   (create-symlink "b" "d/a")
   (create-fifo "d/.p")
   (show (list (directory-files "d") (directory-files "d" #t) (read-symlink "d/a")))
   ; expect: (("a" "b") (".p" "a" "b") "b")
   (show (map (lambda (follow?) (file-info-symlink? (file-info "d/a" follow?))) '(#t #f)))
   ; expect: (#f #t)
   (truncate-file "d/a" 3)
   (set-file-times "d/b" time/unchanged (make-time time-utc 0 1000))
   (let ((info (file-info "d/b" #f)))
     (show (list (file-info:size info) (file-info:mode info) (time-second (file-info:mtime info)))))
   ; expect: (3 33152 1000)
   (show-errno (create-directory "d"))  ; expect: EEXIST
   (show-errno (delete-directory "d"))  ; expect: ENOTEMPTY
   (show-errno (open-file "d/a" binary-input open/nofollow))  ; expect: ELOOP
   (show-errno (set-current-directory! "d/b"))  ; expect: ENOTDIR
   (show-error (rename-file "missing" "d/c"))  ; expect: rename-file: no such file or directory: "missing"

   (set-current-directory! "d")
   (rename-file "b" "c")
   (show (string=? (real-path "../d/c") (string-append (current-directory) "/c")))  ; expect: #t
   (show (call-with-input-file "c" read-line))  ; expect: "123"
   (let ((next (make-directory-files-generator ".")))
     (show (let* ((a (next)) (b (next))) (list a b (eof-object? (next))))))  ; expect: ("a" "c" #t)
   (show (file-info-regular? (file-info (create-temp-file "t.") #f)))))  ; expect: #t

(set-environment-variable! "KONT_TEST" "λ")
(delete-environment-variable! "PATH")
(show (list (get-environment-variable "KONT_TEST") (assoc "PATH" (get-environment-variables))))
; expect: ("λ" #f)
(show-error (set-environment-variable! "a=b" ""))
; expect: set-environment-variable!: expected a name that is not empty and has no =, got "a=b"
(show (list (user-info:name (user-info 0)) (group-info "no such group") (terminal? (current-input-port))))
; expect: ("root" #f #f)
