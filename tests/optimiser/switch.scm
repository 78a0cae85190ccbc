;; Eight cases are about as likely as each other, so one jump picks among them.
(define (subject n) (case n ((0) 10) ((1) 11) ((2) 12) ((3) 13) ((4) 14) ((5) 15) ((6) 16) ((7) 17) (else 0)))
(do ((i 0 (+ i 1))) ((= i 30)) (subject (modulo i 9)))
