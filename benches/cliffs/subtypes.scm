;; Expression trees are built and evaluated. The twist: their types inherit, and have protocols.
(define twisted? (member "twist" (command-line)))
(define-syntax define-workload
  (syntax-rules ()
    ((_ name literal literal? value sum sum? product left right)
     (define (name)
       (define (grow depth)
         (cond ((= depth 0) (literal 1))
               ((odd? depth) (sum (grow (- depth 1)) (grow (- depth 1))))
               (else (product (grow (- depth 1)) (literal 1)))))
       (define (evaluate tree)
         (cond ((literal? tree) (value tree))
               ((sum? tree) (+ (evaluate (left tree)) (evaluate (right tree))))
               (else (* (evaluate (left tree)) (evaluate (right tree))))))
       (do ((turn 0 (+ turn 1)) (total 0 (+ total (evaluate (grow 16))))) ((= turn 20000) total))))))

(define-record-type plain-literal (fields tag value))
(define-record-type plain-binary (fields tag left right))
(define (new-literal value) (make-plain-literal 0 value))
(define (new-sum left right) (make-plain-binary 1 left right))
(define (new-product left right) (make-plain-binary 2 left right))
(define (plain-sum? tree) (eq? (plain-binary-tag tree) 1))
(define-workload plain new-literal plain-literal? plain-literal-value
  new-sum plain-sum? new-product plain-binary-left plain-binary-right)

(define-record-type node (fields tag))
(define-record-type literal (parent node) (fields value)
  (protocol (lambda (node) (lambda (value) ((node 0) value)))))
(define-record-type binary (parent node) (fields left right)
  (protocol (lambda (node) (lambda (tag left right) ((node tag) left right)))))
(define-record-type sum (parent binary)
  (protocol (lambda (binary) (lambda (left right) ((binary 1 left right))))))
(define-record-type product (parent binary)
  (protocol (lambda (binary) (lambda (left right) ((binary 2 left right))))))
(define-workload inherited make-literal literal? literal-value
  make-sum sum? make-product binary-left binary-right)

(write (if twisted? (inherited) (plain)))
