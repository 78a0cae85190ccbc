;; A task that has an effect runs in order, so no effect is dropped or doubled, and later tasks see it.
;; options: --stress workers --jobs 2
(import (scheme base) (scheme write) (scheme lazy) (scheme eval) (scheme repl) (kont parallel)
        (srfi 4) (srfi 27) (srfi 69) (only (srfi 1) iota)
        (only (ice-9 control) call-with-prompt abort-to-prompt))
(include "../show.scm")

;; Only the middle task calls `change!`, and all give what `look` sees.
(define (around change! look)
  (show (par-map (lambda (n) (when (= n 2) (change!)) (look)) (iota 5))))

(define global 0)
(around (lambda () (set! global (+ global 1))) (lambda () global))  ; expect: (0 0 1 1 1)
(let ((local 0)) (around (lambda () (set! local (+ local 1))) (lambda () local)))  ; expect: (0 0 1 1 1)
(let ((local '())) (around (lambda () (set! local (list 1))) (lambda () local)))
; expect: (() () (1) (1) (1))
(let ((pair (list 0))) (around (lambda () (set-car! pair 1)) (lambda () (car pair))))
; expect: (0 0 1 1 1)
(let ((v (make-vector 1 0.5))) (around (lambda () (vector-set! v 0 1.5)) (lambda () (vector-ref v 0))))
; expect: (0.5 0.5 1.5 1.5 1.5)
(let ((v (make-vector 200000 0)))
  (around (lambda () (vector-set! v 199999 'a)) (lambda () (vector-ref v 199999))))  ; expect: (0 0 a a a)
(let ((s (string #\a))) (around (lambda () (string-set! s 0 #\λ)) (lambda () (string-copy s))))
; expect: ("a" "a" "λ" "λ" "λ")
(let ((v (f64vector 0.))) (around (lambda () (f64vector-set! v 0 1.)) (lambda () (f64vector-ref v 0))))
; expect: (0.0 0.0 1.0 1.0 1.0)
(let ((table (make-hash-table)))
  (around (lambda () (hash-table-set! table 'key 1)) (lambda () (hash-table-size table))))
; expect: (0 0 1 1 1)
(let ((p (make-parameter 0))) (around (lambda () (p 1)) p))  ; expect: (0 0 1 1 1)
(let ((port (open-input-string "ab"))) (around (lambda () (read-char port)) (lambda () (peek-char port))))
; expect: (#\a #\a #\b #\b #\b)
(let ((port (open-output-string)) (standard (current-output-port)))
  (let ((seen (par-map (lambda (n)
                         (when (= n 1) (current-output-port port))
                         (eq? (current-output-port) port))
                       (iota 3))))
    (current-output-port standard)
    (show seen)))  ; expect: (#f #t #t)

;; The page of a variable is lent to the worker, and its neighbours are still watched.
(let* ((variable 0) (pair (list 0)))
  (around (lambda () (set! variable 1) (set-car! pair 1) (set! variable 0))
          (lambda () (+ variable (car pair)))))  ; expect: (0 0 1 1 1)

(par-for-each (lambda (n) (when (odd? n) (display n))) (iota 8))
(newline)  ; expect: 1357
(let ((promise (delay (begin (display "once ") (list 1)))))
  (show (apply eq? (par-map (lambda (n) (force promise)) '(1 2)))))  ; expect: once #t
(let* ((promise (delay (list 1))) (lists (par-map (lambda (n) (force promise)) (iota 5))))
  (show (eq? (car lists) (list-ref lists 4))))  ; expect: #t

;; The default source gives each number once.
(let* ((state (random-source-state-ref default-random-source))
       (draw (lambda (n) (random-integer 1000000)))
       (drawn (par-map draw (iota 6))))
  (random-source-state-set! default-random-source state)
  (show (equal? drawn (map draw (iota 6)))))  ; expect: #t

;; Objects get their identity hashes one after another, and keep them.
(let* ((objects (map list (iota 6))) (hashes (par-map hash-by-identity objects)))
  (show (equal? hashes (map hash-by-identity objects))))  ; expect: #t

;; Each evaluation of a definition makes a type of its own.
(define (new-type n)
  (define-record-type thing (make-thing) thing?)
  (cons (make-thing) thing?))
(let ((made (par-map new-type '(1 2))))
  (show (map (lambda (other) ((cdar made) (car other))) made)))  ; expect: (#t #f)
(show (par-map (lambda (n) (eval `(* ,n 2) (environment '(scheme base)))) '(1 2)))  ; expect: (2 4)
(show (map read-char (par-map open-input-string '("a" "b"))))  ; expect: (#\a #\b)

;; A task may change the list that is being mapped.
(let ((numbers (list 1 2 3 4)))
  (show (par-map (lambda (n) (when (= n 2) (set-cdr! (cddr numbers) (list 7 8))) n) numbers)))
; expect: (1 2 3 7 8)

;; The first error wins, and a later task that would never end does no harm.
(define (for-ever) (for-ever))
(show-error (par-map (lambda (n) (cond ((< n 2) n) ((< n 4) (error "task" n)) (else (for-ever))))
                     (iota 9)))  ; expect: task 2
(let ((ready? #f))
  (show-values (parallel (begin (set! ready? #t) 'first) (let wait () (if ready? 'second (wait))))))
; expect: (first second)

;; Jumps leave each wind once.
(show (call/cc (lambda (return)
                 (dynamic-wind list
                               (lambda () (par-map (lambda (n) (if (= n 3) (return n) n)) (iota 9)))
                               (lambda () (display "left "))))))  ; expect: left 3
(show (call-with-prompt 'tag
        (lambda () (par-map (lambda (n) (if (= n 1) (guard (e (#t 'lost)) (abort-to-prompt 'tag)) n))
                            (iota 3)))
        (lambda (resume) (list (resume 'a) (resume 'b)))))  ; expect: ((0 a 2) (0 b 2))

;; A continuation that a task returns enters the form again, and the earlier result stays.
(let ((earlier '()))
  (let ((results (par-tabulate 3 (lambda (n) (if (= n 1) (call/cc values) n)))))
    (set! earlier (cons results earlier))
    (if (procedure? (vector-ref results 1))
        ((vector-ref results 1) 'again)
        (show (list results (procedure? (vector-ref (cadr earlier) 1)))))))  ; expect: (#(0 again 2) #t)

(par-for-each (lambda (n) (when (= n 3) (vector-ref (vector) n))) (iota 9))  ; expect error: out-of-range
