;; Encodings, line endings and errors, also across the edges of buffers.
(import (rnrs) (only (scheme base) include error-object-message error-object-irritants))
(include "../show.scm")

(define (encoded text . parts) (bytevector->u8-list (string->bytevector text (apply make-transcoder parts))))
(define (decoded bytes . parts)
  (map char->integer (string->list (bytevector->string (u8-list->bytevector bytes) (apply make-transcoder parts)))))

(show (encoded "é\n😀" (utf-16-codec) 'crlf))  ; expect: (254 255 0 233 0 13 0 10 216 61 222 0)
(show (encoded "éλ\n" (latin-1-codec) 'nel))  ; expect: (233 63 133)
(show (encoded "éλ" (latin-1-codec) 'none 'ignore))  ; expect: (233)
(show (decoded '(13 10 13 194 133 13 97 226 128 168) (utf-8-codec) 'lf))  ; expect: (10 10 10 97 10)
(show (decoded '(239 187 191 97 255 226 130) (utf-8-codec)))  ; expect: (97 65533 65533)
(show (decoded '(216 0 0 97 0) (utf-16-codec) 'none 'ignore))  ; expect: (97)

(define long (apply string-append (vector->list (make-vector 700 "a漢\n😀"))))
(show (map (lambda (transcoder) (string=? long (bytevector->string (string->bytevector long transcoder) transcoder)))
           (list (make-transcoder (utf-16-codec) 'crlf) (make-transcoder (utf-8-codec) 'crnel 'raise))))
; expect: (#t #t)

;; An error names its port, and the next call goes on behind the fault.
(define in (open-bytevector-input-port #vu8(97 255 98) (make-transcoder (utf-8-codec) 'none 'raise)))
(define (next) (guard (c ((i/o-decoding-error? c) (eq? (i/o-error-port c) in))) (get-char in)))
(show (let* ((a (next)) (b (next)) (c (next))) (list a b c)))  ; expect: (#\a #t #\b)

(let-values (((out take) (open-bytevector-output-port (make-transcoder (latin-1-codec) 'none 'raise))))
  (show (guard (c ((i/o-encoding-error? c) (i/o-encoding-error-char c))) (put-string out "aλb")))
  (put-char out #\c)
  (show (bytevector->u8-list (take))))
; expect: #\λ
; expect: (97 99)

;; A transcoded port takes over where the binary one stood.
(define binary (open-bytevector-input-port #vu8(1 97 13 10 233 99)))
(get-u8 binary)
(define textual (transcoded-port binary (make-transcoder (latin-1-codec) 'lf)))
(show-error (get-u8 binary))
; expect: read-u8: expected an open binary input port, got #<closed binary input port>
(show (let* ((line (get-line textual)) (position (port-position textual)) (rest (get-string-all textual)))
        (set-port-position! textual position)
        (list line position rest (get-char textual) (transcoder-eol-style (port-transcoder textual)))))
; expect: ("a" 4 "éc" #\é lf)

; An end of file that has been looked at is still there once the port is transcoded.
(show (let* ((counts '(0 1 0))
             (read! (lambda (bytes start count)
                      (let ((n (car counts))) (set! counts (cdr counts)) (bytevector-u8-set! bytes start 97) n)))
             (binary (make-custom-binary-input-port "pauses" read! #f #f #f))
             (first (lookahead-u8 binary))
             (textual (transcoded-port binary (native-transcoder)))
             (second (get-char textual)))
        (list (eof-object? first) (eof-object? second) (get-char textual))))
; expect: (#t #t #\a)
