;; Sealed, opaque and nongenerative types, and what inspection tells of them.
(import (scheme base) (scheme write) (scheme eval)
        (prefix (rnrs records syntactic) r6:) (rnrs records procedural) (rnrs records inspection))
(include "../show.scm")

(r6:define-record-type closed (r6:fields a (r6:mutable b)) (r6:sealed #t))
(define closed-type (r6:record-type-descriptor closed))
(show (list (record-type-name closed-type) (record-type-field-names closed-type)
            (record-field-mutable? closed-type 0) (record-field-mutable? closed-type 1)
            (record-type-sealed? closed-type) (eq? (record-rtd (make-closed 1 2)) closed-type)))
; expect: (closed #(a b) #f #t #t #t)
(show-error (let () (r6:define-record-type child (r6:parent closed)) 0))
; expect: define-record-type: a sealed record type cannot be a parent: #<record-type closed>
(show-error (record-mutator closed-type 0))
; expect: record-mutator: expected the index of a mutable field, got 0
(show-error (record-accessor closed-type 2))
; expect: record-accessor: expected the index of a field of closed, got 2

(r6:define-record-type secret (r6:opaque #t))
(r6:define-record-type heir (r6:parent secret))
(show (list (record? (make-heir)) (record-type-opaque? (r6:record-type-descriptor heir))))
; expect: (#f #t)

(define (named) (r6:define-record-type t (r6:nongenerative the-uid)) (r6:record-type-descriptor t))
(define (anonymous) (r6:define-record-type t (r6:nongenerative)) (r6:record-type-descriptor t))
(define (fresh) (r6:define-record-type t) (r6:record-type-descriptor t))
(show (list (eq? (named) (named)) (eq? (anonymous) (anonymous)) (eq? (fresh) (fresh))
            (eq? (named) (make-record-type-descriptor 't #f 'the-uid #f #f '#()))
            (record-type-uid (named)) (record-type-generative? (anonymous))))
; expect: (#t #t #f #t the-uid #f)
(show-error (make-record-type-descriptor 't #f 'the-uid #f #f '#((mutable x))))
; expect: make-record-type-descriptor: a different record type has this uid already: the-uid

(define (refusal form)
  (show-error (eval `(let () ,form 0) (environment '(scheme base) '(rnrs records syntactic)))))
(refusal '(define-record-type t (fields a) (fields b)))   ; expect: there are two `fields` clauses
(refusal '(define-record-type t (sealed)))                ; expect: malformed `sealed` clause
(refusal '(define-record-type t (parent car)))
; expect: malformed `define-record-type`: expected the name of a record type, found `car`
