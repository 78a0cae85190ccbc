;; SRFI 37: each way to write an option and its argument.
(import (scheme base) (scheme write) (srfi 37))
(include "../show.scm")

(define (note option name argument seen operands)
  (values (cons (list name argument) seen) operands))
(define options
  (list (option '(#\v "verbose") #f #f note) (option '(#\o "out") #t #f note)
        (option '(#\O) #f #t note)))
(define (parse . words)
  (let-values (((seen operands)
                (args-fold words options
                           (lambda (option name argument seen operands)
                             (values (cons (list 'unknown name) seen) operands))
                           (lambda (word seen operands) (values seen (cons word operands)))
                           '() '())))
    (show (list (reverse seen) (reverse operands)))))

(parse "-vofile" "-o" "-v" "a")  ; expect: (((#\v #f) (#\o "file") (#\o "-v")) ("a"))
(parse "--out=x=y" "--out" "z" "--verbose")
; expect: ((("out" "x=y") ("out" "z") ("verbose" #f)) ())
(parse "-O" "2" "-O3" "-x" "--what")
; expect: (((#\O #f) (#\O "3") (unknown #\x) (unknown "what")) ("2"))
(parse "-" "--" "-v" "")  ; expect: (() ("-" "-v" ""))
