;; A file's port may get the buffer of one that has been collected, and shows nothing of what that held.
;; Lines of every short length cross the end of a buffer whole.
(import (scheme base) (scheme file) (scheme write) (only (kont) collect-garbage) (only (srfi 1) iota)
        (srfi 170))
(include "support/folder.scm")

(define (line number)
  (string-append (make-string (modulo number 70) #\a) (if (zero? (modulo number 7)) "é" "")
                 (number->string number)))

(define (round-trips? path count)
  (let ((lines (map line (iota count))))
    (call-with-output-file path
      (lambda (port) (for-each (lambda (text) (write-string text port) (newline port)) lines)))
    (call-with-input-file path
      (lambda (port)
        (let check ((lines lines))
          (if (null? lines)
              (eof-object? (read-line port))
              (and (equal? (read-line port) (car lines)) (check (cdr lines)))))))))

(in-new-folder
 (lambda ()
   (write (map (lambda (count) (collect-garbage) (round-trips? (number->string count) count))
               '(2000 3 0 1900)))))
; expect: (#t #t #t #t)
