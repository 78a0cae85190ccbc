#!chezscheme
;; A record type may have a writer of its own, which every printing procedure calls.
(import (chezscheme))
(define-record-type point (fields (mutable x) y))
(define-record-type spot (parent point))
(define-record-type plain (nongenerative plain-uid) (fields content))
(write (list (make-point 1 "a") (make-plain 2) (make-eq-hashtable) (record-type-descriptor plain)))
(newline)
; expect: (#[point 1 "a"] #[plain-uid 2] #<eq hashtable> #<record type plain-uid>)

(define default (record-writer (record-type-descriptor point)))
(record-writer (record-type-descriptor point)
  (lambda (point port print)
    (display "<" port)
    (print (point-x point) port)
    (display ">" port)))
(define nested (vector (make-point (make-spot "a" 0) 0) (make-plain (make-point 2 0))))
(write nested) (display nested) (newline)
; expect: #(<<"a">> #[plain-uid <2>])#(<<a>> #[plain-uid <2>])
(printf "~a ~s~{ ~a~}~%" (make-point "a" 0) (make-point "b" 0)
        (list (make-point 1 0) (make-point 2 0)))
; expect: <a> <"b"> <1> <2>
(pretty-print (list (make-point 1 0)))
; expect: (<1>)
(default (make-point 1 2) (current-output-port) write) (newline)
; expect: #[point 1 2]

;; The text is made anew for each call, also in a hot loop.
(define moving (make-point 0 0))
(display (do ((i 0 (+ i 1)) (total 0 (+ total (string-length (format "~s" moving)))))
             ((= i 300) total)
           (point-x-set! moving (+ i 1))))
(newline)
; expect: 1392
(point-x-set! moving (list moving))
(write moving) (newline)
; expect: <(...)>

(define (echo string start count) (display (substring string start (+ start count))) count)
(let ((port (make-custom-textual-output-port "echo" echo #f #f #f)))
  (write (make-point 1 0) port)
  (fprintf port "~a~%" (make-point 2 0)))
; expect: <1><2>
(write (guard (raised (#t raised))
         (record-writer (record-type-descriptor plain) (lambda (record port print) (raise 'broken)))
         (write (make-plain 1))))
(newline)
; expect: broken
