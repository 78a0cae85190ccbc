;; Lines are put in upper case, searched and written. The twist: each has a curly quote.
(define twisted? (member "twist" (command-line)))
(define (line number)
  (string-append "line " (number->string number) (if twisted? "\x2019;s" "'s")
                 " words go on for about as long as those of a line in a book"))
(define lines (map line (iota 1000)))
(with-output-to-file "/dev/null"
  (lambda ()
    (do ((left 1000 (- left 1))) ((zero? left))
      (for-each (lambda (text)
                  (let ((upper (string-upcase text)))
                    (when (string-contains upper "BOOK") (display upper) (newline))))
                lines))))
(write (length lines))
