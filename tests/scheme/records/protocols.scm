;; Protocols compose along a line of types, whether the expander or only the run knows the parent.
(include "../show.scm")

(define made 0)
(define-record-type node
  (fields id)
  (protocol (lambda (new) (lambda () (set! made (+ made 1)) (new made)))))
(define-record-type leaf
  (parent node)
  (fields value)
  (protocol (lambda (node) (case-lambda (() ((node) 0)) ((value) ((node) value))))))
(define-record-type weighed
  (parent leaf)
  (fields (mutable weight))
  (protocol (lambda (leaf) (lambda (weight . value) ((apply leaf value) weight)))))

(show (list (make-node) (make-leaf) (make-weighed 5 'a)))
; expect: (#<node id: 1> #<leaf id: 2 value: 0> #<weighed id: 3 value: a weight: 5>)
(show (do ((turn 0 (+ turn 1)) (sum 0 (+ sum (leaf-value (make-weighed 1 turn)))))
          ((= turn 300) (list sum made))))
; expect: (44850 303)

(define-record-type late
  (parent-rtd (record-type-descriptor leaf) (record-constructor-descriptor leaf))
  (fields (mutable when))
  (protocol (lambda (leaf) (lambda (when) ((leaf 'late) when)))))
(define-record-type later (parent late) (fields why) (protocol (lambda (p) (lambda () ((p 9) 'rain)))))
(define it (make-later))
(late-when-set! it 10)
(show (list it (late-when it) (leaf? it) (later-why it)))
; expect: (#<later id: 304 value: late when: 10 why: rain> 10 #t rain)

(define-record-type plain (fields a))
(define-record-type doubled (parent plain) (fields b) (protocol (lambda (p) (lambda (x) ((p x) x)))))
(show (make-doubled 4))                    ; expect: #<doubled a: 4 b: 4>

(define-record-type wrong (fields a b) (protocol (lambda (new) (lambda () (new 1)))))
(show-error (make-wrong))                  ; expect: record constructor: expected 2 arguments, got 1
(show-error ((record-constructor (record-type-descriptor plain)) 1 2))
; expect: the constructor of plain: expected 1 argument, got 2
