;; A type that is made at run time gets its fields in order, however many it inherits and adds.
(include "../show.scm")

(define (new-type parent count)
  (make-record-type-descriptor 'kin parent #f #f #f (make-vector count '(immutable field))))
(define (own-fields type record)
  (map (lambda (at) ((record-accessor type at) record))
       (iota (vector-length (record-type-field-names type)))))

;; The constructor takes a list for each type, and the result is a list of each type's fields.
(define (builder inherited own)
  (let* ((base (new-type #f inherited))
         (kid (new-type base own))
         (of-base (make-record-constructor-descriptor
                   base #f (lambda (new) (lambda (theirs) (apply new theirs)))))
         (make (record-constructor
                (make-record-constructor-descriptor
                 kid of-base (lambda (next) (lambda (theirs own) (apply (next theirs) own)))))))
    (lambda (theirs own)
      (let ((record (make theirs own))) (list (own-fields base record) (own-fields kid record))))))

(define (wrong-counts)
  (append-map (lambda (inherited)
                (filter-map (lambda (own)
                              (let ((given (list (iota inherited) (iota own 10))))
                                (and (not (equal? (apply (builder inherited own) given) given))
                                     (cons inherited own))))
                            (iota 7)))
              (iota 7)))
(show (append-map (lambda (turn) (wrong-counts)) (iota 5)))  ; expect: ()

(define build (builder 2 1))
(show (build '(a b) '(c)))  ; expect: ((a b) (c))
(show-error (build '(a) '(b c)))
; expect: record constructor: expected a value for each of 2 inherited fields, got (a)
(show-error (build '(a b c d e) '()))
; expect: record constructor: expected a value for each of 2 inherited fields, got (a b c d e)
(show-error (build '(a b) '()))           ; expect: the constructor of kin: expected 3 arguments, got 2
(show-error (build '(a b) '(c d e f g)))  ; expect: the constructor of kin: expected 3 arguments, got 7
