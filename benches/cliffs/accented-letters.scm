;; The letters of a text are counted. The twist: one in ten has an accent.
(define twisted? (member "twist" (command-line)))
(define text (string-concatenate (make-list 1000 (if twisted? "un caf\xe9; a " "un cafe a "))))
(define (letters string)
  (do ((at 0 (+ at 1))
       (found 0 (if (char-alphabetic? (char-downcase (string-ref string at))) (+ found 1) found)))
      ((= at (string-length string)) found)))
(write (fold (lambda (turn total) (+ total (letters text))) 0 (iota 6000)))
