;; Every procedure that takes a port works on a custom one, however the input is cut up.
(import (rnrs) (rnrs mutable-strings) (only (kont compat) format read-lines) (kont csv) (srfi 180)
        (only (scheme base) include parameterize read-line read-string write-string error-object-message
              error-object-irritants))
(include "../show.scm")

(define (source text most)
  (let ((at 0))
    (make-custom-textual-input-port
     "source"
     (lambda (string start count)
       (let ((count (min count most (- (string-length text) at))))
         (do ((i 0 (+ i 1))) ((= i count) (set! at (+ at count)) count)
           (string-set! string (+ start i) (string-ref text (+ at i))))))
     #f #f #f)))

(for-each (lambda (most)
            (let* ((port (source "(a \"λ)\" #\\( . b) 12\r\nsecond\nrest of it" most))
                   (datum (read port)) (number (get-datum port)) (end (read-line port))
                   (line (get-line port)) (some (read-string 4 port)) (all (get-string-all port)))
              (show (list datum number end line some all (eof-object? (read-char port))))))
          '(1 1000))
; expect: ((a "λ)" #\( . b) 12 "" "second" "rest" " of it" #t)
; expect: ((a "λ)" #\( . b) 12 "" "second" "rest" " of it" #t)

(show (csv-read (source "a,\"b\nc\"\r\n\r\nd,e\n" 1)))  ; expect: (("a" "b\nc") ("d" "e"))
(show (json-read (source "{\"a\": [1, \"λ\"]}" 1)))  ; expect: ((a . #(1 "λ")))

;; A read asks for no more than it needs, so that the port may be a dialogue.
(define asked 0)
(define long (string-append "(" (make-string 700 #\space) "\")\" ;)\n(x))"))
(define dialogue
  (make-custom-textual-input-port
   "dialogue"
   (lambda (string start count)
     (string-set! string start (string-ref long asked))
     (set! asked (+ asked 1))
     1)
   #f #f #f))
(show (read dialogue))  ; expect: (")" (x))

(define events '())
(define sink
  (make-custom-textual-output-port
   "sink"
   (lambda (string start count)
     (let ((count (min count 3)))
       (set! events (cons (substring string start (+ start count)) events))
       count))
   #f #f (lambda () (set! events (cons "closed" events)))))
(write '("a" λ) sink)
(format sink "~a~%" 12)
(parameterize ((current-output-port sink)) (write-char #\c) (display 'd))
(close-port sink)
(close-port sink)
(show (reverse events))  ; expect: ("(\"a" "\" λ" ")" "12\n" "c" "d" "closed")
(show-error (write-char #\x sink))
; expect: write-char: expected an open textual output port, got #<closed textual output port sink>

;; A transcoder over a custom port, whose characters come a byte at a time.
(define (bytes . all)
  (make-custom-binary-input-port
   "bytes"
   (lambda (buffer start count)
     (cond ((null? all) 0)
           (else (bytevector-u8-set! buffer start (car all)) (set! all (cdr all)) 1)))
   #f #f #f))
(show (read-lines (transcoded-port (bytes 255 254 187 3 10 0 61 216 0 222)
                                   (make-transcoder (utf-16-codec)))))
; expect: ("λ" "😀")

;; One position serves input and output, whatever has been read ahead.
(define store (bytevector-copy #vu8(1 2 3 4)))
(define both
  (let ((at 0))
    (make-custom-binary-input/output-port
     "both"
     (lambda (buffer start count)
       (let ((count (min count (- 4 at))))
         (bytevector-copy! store at buffer start count)
         (set! at (+ at count))
         count))
     (lambda (buffer start count) (bytevector-copy! buffer start store at count) (set! at (+ at count)) count)
     (lambda () at) (lambda (new) (set! at new)) #f)))
(show (let* ((first (get-u8 both)) (position (port-position both)))
        (put-u8 both 9)
        (list first position (get-u8 both) (bytevector->u8-list store))))
; expect: (1 1 3 (1 9 3 4))

;; What the procedures raise, or return wrongly, reaches the caller, and the port stays usable.
(define calls 0)
(define moody
  (make-custom-binary-input-port
   "moody"
   (lambda (buffer start count)
     (set! calls (+ calls 1))
     (bytevector-u8-set! buffer start calls)
     (case calls ((2) (raise 'later)) ((3) 'many) (else 1)))
   #f #f #f))
(show (guard (raised (#t raised)) (get-bytevector-n moody 2)))  ; expect: later
(show-error (get-bytevector-n moody 2))
; expect: read!: the procedure of a custom port must return a count from 0 to 1024, got many
(show (bytevector->u8-list (get-bytevector-n moody 2)))  ; expect: (1 4)
