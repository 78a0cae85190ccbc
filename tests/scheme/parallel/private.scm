;; A task may read anything, and do what it likes with what it has made. No task here falls back.
;; options: --stress workers --jobs 2
(import (scheme base) (scheme write) (scheme read) (kont parallel) (srfi 27) (srfi 69) (srfi 115)
        (only (srfi 1) iota) (only (ice-9 control) call/ec call-with-prompt abort-to-prompt))
(include "../show.scm")

(show (par-map (lambda (n) (let ((v (make-vector 2 0))) (vector-set! v 1 n) v)) '(1 2)))
; expect: (#(0 1) #(0 2))

;; Reading a table whose keys have moved makes it file them anew.
(define keys (map list (iota 5)))
(define table (make-hash-table eq?))
(for-each (lambda (key) (hash-table-set! table key (car key))) keys)
(show (par-map (lambda (key) (hash-table-ref/default table key #f)) (cons (list 0) keys)))
; expect: (#f 0 1 2 3 4)

(define digits (regexp '(+ num)))
(show (par-map (lambda (text) (regexp-matches? digits text)) '("12" "1a")))  ; expect: (#t #f)

;; Ports in memory.
(define (printed value)
  (let ((port (open-output-string)))
    (parameterize ((current-output-port port)) (write value) (write-char #\.))
    (get-output-string port)))
(show (par-map printed '(a "b")))  ; expect: ("a." "\"b\".")
(show (par-map (lambda (text) (read (open-input-string text))) '("(new 1)" "2")))  ; expect: ((new 1) 2)

;; Errors, continuations and prompts that stay inside.
(show (par-map (lambda (x) (guard (e (#t 'caught)) (car x))) '((1) 2)))  ; expect: (1 caught)
(show (par-map (lambda (x) (call/cc (lambda (k) (+ 1 (k x))))) '(1 2)))  ; expect: (1 2)
(show (par-map (lambda (x) (call/ec (lambda (k) (+ 1 (k x))))) '(1 2)))  ; expect: (1 2)
(show (par-map (lambda (x) (call-with-prompt 'tag (lambda () (+ 1 (abort-to-prompt 'tag)))
                                             (lambda (k) (k (k x)))))
               '(1 2)))  ; expect: (3 4)

;; The handlers and the parameters around the form are in force.
(define scale (make-parameter 1))
(show (with-exception-handler (lambda (n) (* n (scale)))
        (lambda () (parameterize ((scale 10)) (par-map raise-continuable '(1 2))))))  ; expect: (10 20)

;; A variable may be assigned if it is put back.
(show (par-map (lambda (n) (parameterize ((scale n)) (* 2 (scale)))) '(1 2 3)))  ; expect: (2 4 6)
(define depth 0)
(define (deeper thunk)
  (set! depth (+ depth 1))
  (let ((result (thunk))) (set! depth (- depth 1)) result))
(show (par-map (lambda (n) (deeper (lambda () (+ n depth)))) '(1 2)))  ; expect: (2 3)

;; A stream's numbers depend on its seed and its index alone, and the default source is untouched.
(define (throws index)
  (with-random-stream 7 index (lambda () (list (random-integer 1000000) (random-real)))))
(define before (random-source-state-ref default-random-source))
(show (equal? (par-map throws (iota 6)) (map throws (iota 6))))  ; expect: #t
(show (equal? (throws 0) (throws 1)))  ; expect: #f
(show (equal? before (random-source-state-ref default-random-source)))  ; expect: #t
(show-error (with-random-stream -1 0 list))  ; expect: with-random-stream: expected an exact nonnegative integer, got -1
