;; A stream that leads back to itself is printed with a label.
(declare (usual-integrations))
(define ones (cons-stream 1 ones))
(stream-cdr ones)
(write ones)
(newline)   ; expect: #0={1 . #0#}
