;; MIT Scheme's streams, and when their elements are computed.
(declare (usual-integrations))
(define (show value) (write value) (newline))
(define (from n) (cons-stream n (from (+ n 1))))
(define fibs (cons-stream* 0 1 (stream-map + fibs (stream-cdr fibs))))
(show (stream-head fibs 8))                                          ; expect: (0 1 1 2 3 5 8 13)
(show (stream-ref (stream-filter odd? (from 0)) 1000))               ; expect: 2001
(show (stream-head (stream-tail prime-numbers-stream 3) 4))          ; expect: (7 11 13 17)
(show (stream->list (stream-append (stream 1) the-empty-stream (list->stream '(2 3)))))
; expect: (1 2 3)
(show (stream-head (stream-append-map (lambda (n) (stream n n)) (from 1)) 5))   ; expect: (1 1 2 2 3)
(show (list (stream-length (stream 1 2)) (stream-last (stream 1 2)) (stream-head (circular-stream 1 2) 3)
            (stream-accumulate cons '() (stream-truncate (from 1) (lambda (n) (> n 2))))))
; expect: (2 2 (1 2 1) (1 2))
(define noisy (stream-map (lambda (n) (display n) n) (from 1)))
(display "|")
(stream-ref noisy 2)
(display "|")
(stream-head noisy 3)
(newline)                                                            ; expect: 1|23|4
(stream-for-each (lambda (a b) (display (+ a b))) (stream 1 2) (from 5))
(newline)                                                            ; expect: 68
(stream-ref (stream 1 2) 2)                                          ; expect error: out-of-range
