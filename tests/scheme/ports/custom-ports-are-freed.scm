;; A custom port whose procedure refers to it is freed like any cycle, and one that only another
;; port's procedure holds stays alive.
; options: --max-heap 16M
(define (filled-with byte inner)
  (define ballast (make-vector 10000 byte))
  (define (read! bytes start count)
    (bytevector-u8-set! bytes start (if inner (+ 1 (get-u8 inner)) (vector-ref ballast 0)))
    (if (port? port) 1 0))
  (define port (make-custom-binary-input-port "filled" read! #f #f #f))
  port)

(define kept (filled-with 0 (filled-with 0 (filled-with 40 #f))))
(do ((i 0 (+ i 1))) ((= i 1000)) (get-u8 (filled-with 1 #f)))
(write (get-u8 kept))  ; expect: 42
