#!/bin/sh
exec guile -s "$0" "$@"
!#
;; Where the dialects read a text differently, a file for Guile gets Guile's reading.
(define (show . items) (for-each (lambda (x) (display x) (display "/")) items) (newline))
#!a comment, which ends
here!#
(apply show (map symbol->string '(|> a|b {a} a\b x' #{a} b}#)))  ; expect: |>/a|b/{a}/a\b/x'/a} b/
(show "\x41;" "\x41B" (string-length "\033") "a\
  b")  ; expect: A;/AB/3/a  b/
