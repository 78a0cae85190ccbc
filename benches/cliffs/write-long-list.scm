;; Eight million numbers are written. The twist: they are in one list, not in sixteen.
(define twisted? (member "twist" (command-line)))
(define parts (if twisted? 1 16))
(define size (/ 8000000 parts))
(define lists (map (lambda (part) (iota size (* part size))) (iota parts)))
(with-output-to-file "/dev/null" (lambda () (for-each write lists)))
(write (apply + (map length lists)))
