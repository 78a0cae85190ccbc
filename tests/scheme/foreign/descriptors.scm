;; `fd->port` goes on from the descriptor's position, and refuses what is not the program's to take.
(import (scheme base) (scheme file) (scheme write) (srfi 170) (kont foreign))
(define (show object) (write object) (newline))
(load-shared-object #f)
(define c-open (foreign-procedure "open" (string int) int))
(define c-read (foreign-procedure "read" (int u8* size_t) ssize_t))
(define c-write (foreign-procedure "write" (int string size_t) ssize_t))
(define c-close (foreign-procedure "close" (int) int))
(define read-and-write 2)

(define path (create-temp-file))
(define (contents) (call-with-input-file path read-line))

(define out (c-open path read-and-write))
(c-write out "one " 4)
(call-with-port (fd->port out textual-output) (lambda (port) (write-string "two " port)))
(c-write out "three" 5)
(c-close out)
(show (contents))  ; expect: "one two three"

(define in (c-open path read-and-write))
(c-read in (make-bytevector 4) 4)
(show (call-with-port (fd->port in textual-input) read-line))  ; expect: "two three"
(c-close in)

(define (refusal descriptor)
  (guard (failure ((posix-error? failure) (posix-error-name failure)))
    (fd->port descriptor binary-input)))
(show (refusal in))             ; expect: EBADF
(show (refusal (expt 2 40)))    ; expect: EBADF

;; A new port takes the lowest free descriptor, which is the one that was just closed.
(define own (open-input-file path))
(show (refusal in))  ; expect: EBADF
(close-port own)
(delete-file path)
