;; Records of either standard's shape inherit from each other, and places that have met only one
;; type go on working when a subtype comes.
(include "../show.scm")

(define-record-type point (make-point x y) point? (x point-x) (y point-y set-point-y!))
(define-record-type coloured (parent point) (fields (mutable colour)))
(define-record-type (labelled coloured) (make-labelled label x) labelled? (label label))
(define-record-type stranger (fields x y))
(define-record-type (cousin new-cousin is-cousin?) (parent stranger) (fields (immutable z z-of)))

(define (describe object)
  (list (point? object) (coloured? object) (labelled? object) (is-cousin? object)))
(define (bump! point) (set-point-y! point (+ (point-x point) 1)) (point-y point))

(do ((turn 0 (+ turn 1))) ((= turn 300)) (describe (make-point 1 2)) (bump! (make-point turn 0)))
(show (describe (make-point 1 2)))         ; expect: (#t #f #f #f)
(show (describe (make-coloured 1 2 'red))) ; expect: (#t #t #f #f)
(show (describe (make-labelled "a" 1)))    ; expect: (#t #t #t #f)
(show (describe (new-cousin 1 2 3)))       ; expect: (#f #f #f #t)
(show (describe "text"))                   ; expect: (#f #f #f #f)
(show (do ((turn 0 (+ turn 1))
           (sum 0 (+ sum (bump! (if (odd? turn) (make-coloured 1 0 'red) (make-labelled "a" 2))))))
          ((= turn 300) sum)))             ; expect: 750
(show (make-labelled "a" 1))               ; expect: #<labelled x: 1 y: #f colour: #f label: "a">
(show-error (bump! (new-cousin 1 2 3)))
; expect: point-x: expected a record of type point, got #<cousin x: 1 y: 2 z: 3>
(show-error (coloured-colour-set! (make-point 1 2) 'red))
; expect: coloured-colour-set!: expected a record of type coloured, got #<point x: 1 y: 2>

;; Each evaluation makes new types, whether the parent is new too or not.
(define (family)
  (define-record-type elder (fields a))
  (define-record-type younger (parent elder) (fields b))
  (define-record-type visitor (parent point) (fields c))
  (vector (make-younger 1 2) elder? younger? (make-visitor 1 2 3) visitor?))
(define (relations a b)
  (list ((vector-ref a 1) (vector-ref b 0)) ((vector-ref a 2) (vector-ref b 0))
        ((vector-ref a 4) (vector-ref b 3)) (point? (vector-ref b 3))))
(define eldest (family))
(show (let loop ((turn 0) (previous (family)))
        (let ((this (family)))
          (cond ((= turn 200) 'apart)
                ((and (equal? (relations this this) '(#t #t #t #t))
                      (equal? (relations this previous) '(#f #f #f #t))
                      (equal? (relations eldest this) '(#f #f #f #t))
                      (equal? (relations this eldest) '(#f #f #f #t)))
                 (loop (+ turn 1) this))
                (else turn)))))            ; expect: apart

;; A line of 40 types: a record belongs to those above it, and to none below.
(define line
  (let loop ((count 40) (types '()))
    (if (= count 0)
        (reverse types)
        (loop (- count 1)
              (cons (make-record-type-descriptor 'link (and (pair? types) (car types)) #f #f #f
                                                 '#((mutable field)))
                    types)))))
(define tests (map record-predicate line))
(define (instance depth) (apply (record-constructor (list-ref line depth)) (iota (+ depth 1))))
(show (map (lambda (depth) (let ((it (instance depth))) (count (lambda (test?) (test? it)) tests)))
           '(0 1 13 14 15 16 17 39)))      ; expect: (1 2 14 15 16 17 18 40)
(show (map (lambda (depth) ((record-accessor (list-ref line depth) 0) (instance 39)))
           '(0 14 15 16 39)))              ; expect: (0 14 15 16 39)
