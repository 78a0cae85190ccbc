;; One call of json-write stops at the heap's limit, though its value is small.
; options: --max-heap 4M
(import (scheme base) (srfi 180))
(json-write (do ((n 0 (+ n 1)) (value (make-string 1000 #\a) (vector value value))) ((= n 60) value)))
; expect error: heap-limit
