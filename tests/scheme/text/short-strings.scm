;; Short strings are compared a word at a time and built a byte at a time. Neither the padding after
;; their last character nor a character beyond ASCII may change an answer.
(import (scheme base) (scheme char) (scheme write) (srfi 1))
(include "../show.scm")

(define (list<? a b)
  (and (pair? b)
       (or (null? a)
           (char<? (car a) (car b))
           (and (char=? (car a) (car b)) (list<? (cdr a) (cdr b))))))
(define samples
  (append-map (lambda (length)
                (map (lambda (end) (string-append (make-string length #\k) end))
                     '("" "\x0;" "K" "z" "ss" "ß" "ÿ" "λ")))
              '(0 7 8 32)))
(define (agree? a b)
  (let ((x (string->list a)) (y (string->list b)))
    (and (eq? (string<? a b) (list<? x y))
         (eq? (string=? a b) (equal? x y))
         (eq? (string-ci<? a b) (string<? (string-foldcase a) (string-foldcase b)))
         (eq? (string-ci=? a b) (string=? (string-foldcase a) (string-foldcase b))))))
(show (every (lambda (a) (every (lambda (b) (agree? a b)) samples)) samples))  ; expect: #t
(show (every (lambda (a) (equal? a (list->string (string->list a)))) samples))  ; expect: #t
(show (map string-upcase '("" "a-z" "aß" "ÿλ")))  ; expect: ("" "A-Z" "ASS" "ŸΛ")
(show-error (string #\a #\λ 1))  ; expect: string: expected a character, got 1

;; A string port gives the same before and after its text outgrows its buffer.
(define port (open-output-string))
(show (every (lambda (count)
               (write-char #\é port)
               (equal? (get-output-string port) (make-string count #\é)))
             (iota 200 1)))
; expect: #t

;; A symbol's name comes as a fresh string each time, whatever its length.
(show (every (lambda (a)
               (let* ((symbol (string->symbol a)) (name (symbol->string symbol)))
                 (string-fill! name #\?)
                 (equal? (symbol->string symbol) a)))
             (cons* "kkkkkk" "kk" samples)))
; expect: #t
(define (appends? a b)
  (equal? (string->list (string-append a b a)) (append-map string->list (list a b a))))
(show (every (lambda (a) (every (lambda (b) (appends? a b)) samples)) samples))  ; expect: #t
