;; The ports and files of Chez Scheme.
(import (chezscheme) (only (scheme base) include error-object-message error-object-irritants)
        (only (srfi 170) call-with-temporary-filename create-directory directory-files file-info
              file-info-directory? set-current-directory!))
(include "../show.scm" "support/folder.scm")

(in-new-folder
 (lambda ()
   (with-output-to-file "f" (lambda () (display "old")))
   (with-output-to-file "f" (lambda () (display "a") (fresh-line) (fresh-line)) 'replace)
   (call-with-output-file "f" (lambda (port) (display "b" port)) '(buffered append))
   (show (guard (c (#t (i/o-file-already-exists-error? c))) (open-output-file "f")))  ; expect: #t
   (show (call-with-input-file "f" (lambda (port) (list (port-name port) (get-string-all port)))))
   ; expect: ("f" "a\nb")
   (mkdir "d")
   (show (parameterize ((current-directory "d")) (file-exists? "f")))  ; expect: #f
   (show (list (directory-list ".") (file-directory? "d") (file-regular? "d") (delete-file "g")))
   ; expect: (("d" "f") #t #f #f)
   (call-with-port (open-file-output-port "latin") (lambda (port) (put-bytevector port #vu8(97 228 98))))
   (show (map char->integer (string->list (call-with-input-file "latin" get-line 'unbuffered))))
   ; expect: (97 65533 98)
   (show (system "test -f f && exit 3"))))  ; expect: 3

(let ((port (open-output-string)))
  (display "once" port)
  (show (get-output-string port))  ; expect: "once"
  (show (get-output-string port)))  ; expect: ""

(let ((port (open-input-string "ab")))
  (unread-char (read-char port) port)
  (for-each (lambda (char) (unget-char port char)) (string->list "λ12345"))
  (show (get-string-all port))  ; expect: "54321λab"
  (unread-char #\c port)
  (show (read-char port))  ; expect: #\c
  (set-port-position! port 0)
  (show (get-line port)))  ; expect: "ab"

(show (with-output-to-string (lambda () (display "seen " (console-output-port)))))  ; expect: seen ""

(for-each (lambda (path)
            (show (map (lambda (part) (part path))
                       (list path-first path-rest path-parent path-last path-root path-extension))))
          '("/a/b.c.d" "a.b//c" ".."))
; expect: ("/" "a/b.c.d" "/a" "b.c.d" "/a/b.c" "d")
; expect: ("a.b" "c" "a.b" "c" "a.b//c" "")
; expect: (".." "" ".." "" ".." "")

(let-values (((to from errors id) (open-process-ports "tr a b" 'line (native-transcoder))))
  (put-string to "aa")
  (close-port to)
  (show (get-line from)))  ; expect: "bb"
