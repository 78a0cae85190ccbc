;; Other programs, with pipes to them and from them.
(import (scheme base) (scheme file) (scheme read) (scheme write) (kont process) (srfi 170))
(include "../show.scm" "support/folder.scm")

(display "before ")
(show (run-process '("printf" "%s " "$HOME; *")))  ; expect: before $HOME; * 0
(show-values (capture-process '("sh" "-c" "echo out; echo err >&2; exit 3")))
; expect: (3 "out\n" "err\n")
(show (process-output '("sh" "-c" "echo $A$B >&2") 'error 'output 'environment '(("A" . "λ"))))
; expect: "λ\n"

;; More than the pipes hold goes both ways at once, and a program need not read it all.
(define long (make-string 300000 #\x))
(show (string=? long (process-output '("cat") 'input long)))  ; expect: #t
(show (process-output '("head" "-c" "2") 'input long))  ; expect: "xx"

(let ((child (spawn-process '("cat") 'input 'pipe 'output 'pipe)))
  (write '(a b) (process-input-port child))
  (flush-output-port (process-input-port child))
  (show (read (process-output-port child)))  ; expect: (a b)
  (show (process-status child))  ; expect: #f
  (show (process-wait child)))  ; expect: 0

(let ((child (spawn-process '("sleep" "100"))))
  (process-kill child)
  (show (process-wait child)))  ; expect: -15

(let ((first (spawn-process '("printf" "b\\na\\n") 'output 'pipe)))
  (show (process-output '("sort") 'input (process-output-port first))))  ; expect: "a\nb\n"

;; A child starts in the program's folder, and takes over a file where the port stands.
(in-new-folder
 (lambda ()
   (call-with-output-file "f"
     (lambda (port) (display "one\n" port) (run-process '("ls") 'output port)))
   (call-with-input-file "f"
     (lambda (port) (read-line port) (show (process-output '("cat") 'input port))))))  ; expect: "f\n"

(show-error (run-process '("no such program")))
; expect: run-process: no such file or directory: "no such program"
(show-error (run-process "ls -l"))
; expect: run-process: expected a list of a program and its arguments, got "ls -l"
(show-error (run-process '("ls") 'directory "missing"))
; expect: run-process: no such file or directory: "missing"
(show-error (process-output '("false")))
; expect: process-output: the program ended with status 1: ("false")
