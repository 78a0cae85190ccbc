;; SRFI 180. Each text is read both from a port and from a generator, which take different paths.
(import (scheme base) (scheme write) (srfi 180))
(include "support/show.scm")

(define (characters text) (let ((port (open-input-string text))) (lambda () (read-char port))))
(define (all generator)
  (let ((item (generator))) (if (eof-object? item) '() (cons item (all generator)))))

(define (parsed text)
  (let ((value (json-read (open-input-string text))))
    (if (equal? value (json-read (characters text))) value 'the-paths-differ)))

(define (printed value)
  (let ((port (open-output-string))) (json-write value port) (get-output-string port)))

(show (parsed "{\"b\": [1, -2.5, true, null], \"a\": {}, \"b\": \"\\u00e9\\ud83d\\ude00]\\\"\"}"))
; expect: ((b . #(1 -2.5 #t null)) (a) (b . "é😀]\""))
(show (parsed "[123456789012345678901234567890, -9223372036854775809, 1E2, -0, 1e-400]"))
; expect: #(123456789012345678901234567890 -9223372036854775809 100.0 0 0.0)
(show (parsed "{\"$serde_json::private::Number\": \"1\"}"))
; expect: (($serde_json::private::Number . "1"))
(show (eof-object? (parsed " \n")) (parsed "\xfeff;7"))  ; expect: #t 7
(show (printed `((z . #(,(expt 10 25) 0.1 1e300 #f null)) (|a b| . "\"\n\x1;λ") (e))))
; expect: "{\"z\":[10000000000000000000000000,0.1,1e+300,false,null],\"a b\":\"\\\"\\n\\u0001λ\",\"e\":{}}"

;; A value takes nothing of what follows it.
(define port (open-input-string "12[3]\"a\" rest"))
(show (json-read port) (json-read port) (json-read port) (read-line port))  ; expect: 12 #(3) "a" " rest"
(show (all (json-lines-read (open-input-string "1\r\n{\"a\":2}\n\n3")))
      (all (json-lines-read (characters "1 2"))))
; expect: (1 ((a . 2)) 3) (1 2)
(show (all (json-sequence-read (open-input-string "\x1e;1\n\x1e;{\"a\n\x1e;[2]\n"))))  ; expect: (1 #(2))

(define events (all (json-generator (open-input-string "{\"a\": [1, {}], \"b\": null} 2"))))
(show events)
; expect: (object-start "a" array-start 1 object-start object-end array-end "b" null object-end)
(define (accumulated events)
  (let ((port (open-output-string)))
    (for-each (json-accumulator port) events)
    (get-output-string port)))
(show (accumulated events))  ; expect: "{\"a\":[1,{}],\"b\":null}"
(define (zero seed) 0)
(show (json-fold + zero values zero values 100 (characters "[1, [2, 3], 4]")))  ; expect: 110

(define-syntax refusal
  (syntax-rules ()
    ((_ expression)
     (guard (error ((json-error? error) (display (json-error-reason error)) (newline))) expression))))

(define (refusals text)
  (refusal (json-read (open-input-string text)))
  (refusal (json-read (characters text))))

(refusals "[\"é\",\n  \"λ\" 2]")
; expect: json-read: expected `,` or `]`, at line 2, column 7
; expect: json-read: expected `,` or `]`, at line 2, column 7
(refusals "{\"a\": 01}")
; expect: json-read: invalid number, at line 1, column 8
; expect: json-read: invalid number, at line 1, column 8
(refusals "[1,")
; expect: json-read: the text ends within a value, at line 1, column 4
; expect: json-read: the text ends within a value, at line 1, column 4
(parameterize ((json-nesting-depth-limit 2)) (parsed "[[1]]") (refusals "[[[1]]]"))
; expect: json-read: more than 2 levels of nesting, at line 1, column 3
; expect: json-read: more than 2 levels of nesting, at line 1, column 3
(refusal (parameterize ((json-number-of-character-limit 3)) (parsed "\"λ\"") (parsed "1234")))
; expect: json-read: more than 3 characters in the text, at line 1, column 1
(refusal (all (json-lines-read (open-input-string "1\n2\n[tru]\n"))))
; expect: json-lines-read: expected true, false or null, at line 3, column 5
(refusal (parsed "1e999"))  ; expect: json-read: a number too large for a flonum, at line 1, column 5

(define (nested depth) (string-append (make-string depth #\[) (make-string depth #\])))
(show (string=? (printed (json-read (open-input-string (nested 10000)))) (nested 10000)))  ; expect: #t
(refusal (json-read (open-input-string (nested 10001))))
; expect: json-read: more than 10000 levels of nesting, at line 1, column 10001

(define cycle (vector #f))
(vector-set! cycle 0 cycle)
(refusal (json-write cycle))  ; expect: json-write: more than 10000 levels of nesting, or a cycle, at
(refusal (json-write #(1 1/2)))  ; expect: json-write: JSON has no such number
(refusal (json-write #(1 a)))    ; expect: json-write: JSON has no form for
(refusal (accumulated '(object-start 1)))  ; expect: json-accumulator: expected a string as a key, got
(refusal (accumulated '(array-start object-end)))  ; expect: json-accumulator: nothing is open for
(show (json-error? (guard (error (#t error)) (json-read 5))))  ; expect: #f
