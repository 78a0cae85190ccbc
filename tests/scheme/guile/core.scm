;; The small things of Guile's core.
(use-modules (ice-9 q) (ice-9 optargs) (ice-9 string-fun) (ice-9 curried-definitions)
             (srfi srfi-9) (srfi srfi-9 gnu))
(define (show . items) (write items) (newline))
(show ((compose 1+ abs) -2) ((compose list (lambda (x) (values x x))) 1) ((negate odd?) 1)
      (and=> 1 1+) (and-map odd? '(1 3)) (or-map even? '(1 3)))
(show (keyword? #:a) (symbol? #:a) (keyword->symbol #:a) (symbol->keyword 'b) (symbol-append 'a 'b))
(show (euclidean-remainder -7 -2) (ceiling-quotient 7 2) (round-quotient 7 2) (modulo-expt 3 -1 7) (logcount -2))

(define* (f a #:optional (b (* a 2)) #:key (c (+ b 1)) (d 0 #:other) #:allow-other-keys #:rest more)
  "A string that documents it."
  (define all (list a b c d more))
  all)
(show (f 1) (f 1 5 #:other 3) (f 1 #:c 0 #:x 1 #:c 9))
(show (map (lambda (arguments) (apply (case-lambda* ((a #:optional b) 'few) ((a b c #:key d) d)) arguments))
           '((1) (1 2 3 #:d 4))))
(show (let ((rest '(1))) (let-optional rest (a (b 2)) (list a b))) (let-keywords '(#:b 1) #f (a b) (list a b)))
(define ((adder a) b) (+ a b))
(define-inlinable (twice x) (* 2 x))
(define once 1)
(define-once once 2)
(define-once fresh 3)
(show ((adder 1) (twice 2)) once fresh)

(define fluid (make-fluid 1))
(define resume
  (call-with-prompt 'tag
    (lambda () (with-fluids ((fluid 2)) (abort-to-prompt 'tag) (fluid-ref fluid)))
    (lambda (k) k)))
(show (fluid-ref fluid) (resume) (fluid-ref fluid))

(define queue (make-q))
(enq! queue 1)
(q-push! (enq! queue 2) 0)
(let ((first (deq! queue)))
  (show first (car queue) (q-rear queue) (q-length queue) (catch 'q-empty (lambda () (q-front (make-q))) (const 'empty))))

(define-immutable-record-type pair* (kons a d) pair*? (a kar with-kar) (d kdr))
(define nested (kons 1 (kons 2 3)))
(show (with-kar nested 0) (set-fields nested ((kdr kar) 'x) ((kdr kdr) 'y)) nested)

(let* ((state (seed->random-state 42)) (a (random 100 state)) (b (random (expt 2 40) state)) (c (random 1.0 state)))
  (show a b c (random 1000)))
(set! *random-state* (seed->random-state "seed"))
(show (random 1000) (random:uniform (copy-random-state *random-state*)))
(show (string-replace-substring "a.b.c" "." "::") (string-split "a,,b" #\,) (substring "hello" 3)
      (separate-fields-discarding-char #\, "a,b" list) (string-upcase "abc" 1 2))

;; Values are written as Guile writes them.
(show 1e21 12345678000.0 1.5e-7 #\nul #\esc #\xa0 "\x1b\u2028" '#{a b}# '1+ #vu8(1) (number->string 1e7))
