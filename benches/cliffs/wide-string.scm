;; The blanks in a long string are counted. The twist: it has one character beyond Latin-1.
(define twisted? (member "twist" (command-line)))
(define text (string-append (make-string 80000 #\space) (if twisted? "\x20ac;" "$")))
(define (blanks string)
  (let loop ((at 0) (found 0))
    (cond ((= at (string-length string)) found)
          ((char=? (string-ref string at) #\space) (loop (+ at 1) (+ found 1)))
          (else (loop (+ at 1) found)))))
(write (fold (lambda (turn total) (+ total (blanks text))) 0 (iota 2000)))
