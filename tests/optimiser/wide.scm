;; The hash goes round the loop as a bare word, and the product's high word is never computed.
(define (subject h rounds)
  (do ((i 0 (+ i 1)) (h h (bitwise-and (* h #x100000001b3) #xffffffffffffffff))) ((= i rounds) h)))
(do ((i 0 (+ i 1))) ((= i 30)) (subject #xcbf29ce484222325 3))
