;; A file is opened again and again beside much live data. The twist: no port is closed.
(define twisted? (member "twist" (command-line)))
(define live (map list (iota 4000000)))
(define (first-character)
  (let* ((port (open-input-file (car (command-line)))) (character (read-char port)))
    (unless twisted? (close-input-port port))
    character))
(do ((left 6000 (- left 1))) ((zero? left)) (first-character))
(write (length live))
