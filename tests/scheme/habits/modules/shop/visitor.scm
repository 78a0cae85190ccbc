(define-module (shop visitor) #:use-module (shop front))

(write (list (rate) pp))
