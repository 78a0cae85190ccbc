;; The patterns that are kept compiled do not fill a small heap.
; options: --max-heap 8M
(import (scheme base) (scheme write) (srfi 115))
(do ((n 0 (+ n 1))) ((= n 60))
  (regexp-search `(: ,(number->string n) (= 4 alpha)) "text"))
(display "done")  ; expect: done
