;; Two cycles, a chain that hangs on one of them, and a variable that stays.
(write (let loop ((n 0) (a 1) (b 2) (c 3) (d 4) (e 5) (f 6) (g 7) (h 8))
         (if (= n 1001) (list a b c d e f g h) (loop (+ n 1) b c a e d a f h))))
; expect: (3 1 2 5 4 2 1 8)
