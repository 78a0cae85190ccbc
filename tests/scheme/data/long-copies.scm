;; A long copy is right at any distance from its source, near a multiple of a page too, and where the
;; two overlap.
(import (scheme base) (scheme write))

(define size 14000)
(define (pattern at) (modulo at 251))
(define original (make-bytevector size))
(do ((at 0 (+ at 1))) ((= at size)) (bytevector-u8-set! original at (pattern at)))

(define (copies-rightly? from to count)
  (let ((bytes (bytevector-copy original)))
    (bytevector-copy! bytes to bytes from (+ from count))
    (let check ((at 0))
      (or (= at size)
          (and (= (bytevector-u8-ref bytes at)
                  (pattern (if (< -1 (- at to) count) (+ from (- at to)) at)))
               (check (+ at 1)))))))

(write (map (lambda (places) (apply copies-rightly? places))
            '((0 8 5000) (8 0 5000) (0 4104 4100) (0 4104 9000) (4088 0 9000) (1 8200 4096))))
; expect: (#t #t #t #t #t #t)
