;; What string ports hold counts against the heap's limit, though it lies outside the heap.
; options: --max-heap 16M
(define text (make-string 100000))
(define ports '())
(do ((count 0 (+ count 1))) ((= count 1000))
  (set! ports (cons (open-output-string) ports))
  (write-string text (car ports)))
; expect error: heap-limit
