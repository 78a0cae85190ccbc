;; File options, positions, buffer modes, and the conditions that failures raise.
(import (rnrs) (except (srfi 170) open-file) (only (scheme base) include error-object-message
                                                    error-object-irritants file-error?))
(include "../show.scm" "support/folder.scm")

(define (contents) (call-with-input-file "f" get-string-all))
(define (put options text)
  (call-with-port (open-file-output-port "f" options 'block (native-transcoder))
    (lambda (port) (put-string port text))))
(define-syntax failure
  (syntax-rules ()
    ((_ test? field expression) (show (guard (c ((test? c) (list (field c) (file-error? c)))) expression)))))

(in-new-folder
 (lambda ()
   (failure i/o-file-does-not-exist-error? i/o-error-filename (put (file-options no-create) ""))
   ; expect: ("f" #t)
   (put (file-options) "abcdef")
   (failure i/o-file-already-exists-error? i/o-error-filename (open-output-file "f"))
   ; expect: ("f" #t)
   (put (file-options no-fail no-truncate) "X")
   (put (file-options no-fail no-truncate append) "Y")
   (show-error (open-file-output-port "f" (file-options no-fail) 'sometimes))
   ; expect: open-file-output-port: expected a buffer mode, got sometimes
   (show (contents))  ; expect: "XbcdefY"

   (let ((port (open-file-input/output-port "f" (file-options no-create no-truncate) 'block
                                            (native-transcoder))))
     (get-string-n port 2)
     (put-char port #\λ)
     (show (let* ((position (port-position port)) (char (get-char port))) (list position char)))
     (set-port-position! port 0)
     (show (get-line port))
     (close-port port))
   ; expect: (4 #\e)
   ; expect: "XbλefY"

   (let ((port (open-file-output-port "f" (file-options no-fail) 'line (native-transcoder))))
     (put-string port "a")
     (show (eof-object? (contents)))  ; expect: #t
     (newline port)
     (show (contents)))  ; expect: "a\n"
   (failure i/o-filename-error? i/o-error-filename (open-input-file "."))))  ; expect: ("." #t)

(let-values (((port take) (open-bytevector-output-port)))
  (put-bytevector port #vu8(1 2 3))
  (set-port-position! port 2)
  (put-bytevector port #vu8(0 8 9) 1)
  (show (guard (c ((i/o-invalid-position-error? c) (i/o-error-position c))) (set-port-position! port 5)))
  (show (bytevector->u8-list (take)))
  (show (port-position port)))
; expect: 5
; expect: (1 2 8 9)
; expect: 0

;; A second port on a standard stream keeps the order of the output, and closes only itself.
(display "a")
(call-with-port (standard-output-port) (lambda (port) (put-u8 port 98)))
(display "c\n")  ; expect: abc
; input: typed
(show (get-line (transcoded-port (standard-input-port) (native-transcoder))))  ; expect: "typed"
(show (port-has-port-position? (current-input-port)))  ; expect: #f
