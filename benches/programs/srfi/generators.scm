;;; The generators of SRFI 158: pipelines over numbers and text, a merge, and a walk as a coroutine.
(import (scheme base) (scheme char) (scheme write) (srfi 158))

(define (report name value) (display name) (display " ") (write value) (newline))

(define (random-numbers seed)
  (make-unfold-generator (lambda (seed) #f) values
                         (lambda (seed) (modulo (* seed 48271) 2147483647)) seed))

(define (pipeline count)
  (generator-fold + 0 (gmap (lambda (n) (modulo (* n n) 1000))
                            (gfilter odd? (make-iota-generator count)))))

(define (rises count)
  (generator-count positive?
                   (gcombine (lambda (n previous) (values (- n previous) n))
                             0
                             (gtake (random-numbers 1) count))))

(define (dot-product count)
  (generator-fold + 0 (gmap * (make-range-generator 0 count) (circular-generator 1 -2 3))))

(define (multiples count)
  (define (of n) (make-range-generator n (* 100 count) n))
  (generator-fold max 0
                  (gtake (gdelete-neighbor-dups (gmerge < (of 3) (of 5) (of 7) (of 11)) =) count)))

(define (letters times)
  (let ((text "The quick brown fox, 12 times over, jumps; the lazy dog sleeps on. ")
        (out (string-accumulator)))
    (do ((left times (- left 1))) ((= left 0) (string-length (out (eof-object))))
      (generator-for-each out
                          (gmap char-upcase (gfilter char-alphabetic? (string->generator text)))))))

(define (groups count)
  (generator-count even? (gflatten (gmap cdr (ggroup (gtake (random-numbers 2) count) 8)))))

(define (moves discs)
  (make-coroutine-generator
   (lambda (yield)
     (let move ((discs discs) (from 0) (to 2))
       (when (> discs 0)
         (move (- discs 1) from (- 3 from to))
         (yield (+ (* 3 from) to))
         (move (- discs 1) (- 3 from to) to))))))

(report "pipeline" (pipeline 6000000))
(report "rises" (rises 1500000))
(report "dot product" (dot-product 2000000))
(report "multiples" (multiples 1000000))
(report "letters" (letters 20000))
(report "groups" (groups 1000000))
(report "moves" (generator-fold + 0 (moves 19)))
