;; `print-length` and `print-level` reach into every container, cut cycles and keep `print-graph`.
(import (chezscheme) (only (scheme write) write-simple))
(define (show length level graph value)
  (parameterize ([print-length length] [print-level level] [print-graph graph]) (write value))
  (newline))
(define-record-type (point make-point point?) (fields a b c) (nongenerative point))
(define two (list 1 2))
(define ring (let ([l (list 1 2 3)]) (set-cdr! (cddr l) l) l))
(define nest (let ([l (list 1 2)]) (set-car! (cdr l) l) l))

(show 5 #f #t (list two two)) ; expect: (#0=(1 2) #0#)
(show 1 #f #t (list two two)) ; expect: ((1 ...) ...)
(show 2 #f #t (cons* 0 two two)) ; expect: (0 #0=(1 2) . #0#)
(show 2 #f #t (list (cons 0 two) two)) ; expect: ((0 . #0=(1 2)) #0#)
(show 2 2 #t ring) ; expect: (1 2 ...)
(show 5 5 #t ring) ; expect: #0=(1 2 3 . #0#)

(show 7 #f #f ring) ; expect: (1 2 3 1 2 3 1 ...)
(show #f 2 #f ring) ; expect: #0=(1 2 3 . #0#)
(show #f 3 #f nest) ; expect: (1 (1 (1 (...))))
(show 3 #f #f nest) ; expect: #0=(1 #0#)

(show 2 #f #f (box '(1 2 3))) ; expect: #&(1 2 ...)
(show #f 1 #f (box (box 1))) ; expect: #&#&...
(show 2 #f #f (list (bytevector 1 2 3) (fxvector 1 2 3))) ; expect: (#vu8(1 2 ...) #vfx(1 2 ...))
(show #f 1 #f (list (bytevector 1) (vector) (make-point 1 2 3))) ; expect: (#vu8(...) #() #[...])
(show 2 #f #f (make-point '(1 2 3) 2 3)) ; expect: #[point (1 2 ...) 2 3]
(show #f 2 #f '(1 . #((2) 3))) ; expect: (1 . #((...) 3))
(show 0 #f #f '(1)) ; expect: (...)

(parameterize ([print-length 1] [print-level 1] [print-graph #t]) (display (list two two)))
(newline) ; expect: ((1 2) (1 2))

; What is cut off does not count as met.
(show #f 2 #t (list (list two) two)) ; expect: (((...)) (1 2))
(parameterize ([print-graph #t]) (write-simple (list two two)))
(newline) ; expect: ((1 2) (1 2))

; Writers end on an endless value under a level, and print each record of a cyclic graph once.
(define-record-type node (fields id (mutable out)))
(record-writer (record-type-descriptor node)
  (lambda (node port wr)
    (wr (cons (node-id node) (or (node-out node) (list (make-node (+ (node-id node) 1) #f)))) port)))
(show #f 1 #f (make-node 0 #f)) ; expect: (...)
(let ([nodes (map (lambda (id) (make-node id '())) (iota 4))])
  (for-each (lambda (node) (node-out-set! node (remq node nodes))) nodes)
  (show #f #f #f (car nodes))) ; expect: (0 (1 ... (2 ... ... (3 ... ... ...)) ...) ... ...)
