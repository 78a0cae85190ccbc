;; In a file without `import`, a string, list or vector in a `case` matches by `equal?`.
(define (kind x) (case x (("add" "sub") 'word) (((1 2) #(3)) 'data) ((2.5 a) 'atom) (else 'other)))
(write (map kind (list (string #\a #\d #\d) (list 1 2) (vector 3) 2.5 'a "mul")))
; expect: (word data data atom atom other)
