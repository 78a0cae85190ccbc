;; Each standard's predicates see the other's errors.
(include "../show.scm")
(define-syntax caught (syntax-rules () ((_ expression) (guard (c (#t c)) expression))))
(define (types c) (map (lambda (part) (record-type-name (record-rtd part))) (simple-conditions c)))

(define wrong (caught (vector-ref (vector) 'x)))
(show (types wrong))                        ; expect: (&assertion &who &message &irritants)
(show (list (condition-who wrong) (condition-message wrong) (condition-irritants wrong)))
; expect: (vector-ref "expected an exact integer, got" (x))
(show (list (error? wrong) (violation? wrong) (error-object-message wrong)))
; expect: (#f #t "vector-ref: expected an exact integer, got")
(show (types (caught (error "plain" 1))))   ; expect: (&error &message &irritants)
(show (condition-message (caught (error 'who "text"))))                  ; expect: "text"
(show (list (assertion-violation? (caught (assert (= 1 2))))
            (undefined-violation? (caught no-such-variable))
            (assertion-violation? (caught (letrec ((a b) (b 1)) a)))
            (let ((c (caught (read (open-input-string ")")))))
              (and (lexical-violation? c) (i/o-read-error? c)))
            (syntax-violation? (caught (eval '(if))))
            (error? (caught (open-input-file "no-such-file")))
            (implementation-restriction-violation? (caught (make-vector (expt 2 60))))
            (non-continuable-violation? (caught (with-exception-handler values (lambda () (raise 1)))))
            (condition? (caught (raise 1)))))   ; expect: (#t #t #t #t #t #t #t #t #f)

(define-condition-type &code &error make-code code? (number code-number))
(define-condition-type &subcode &code make-subcode subcode? (number subcode-number))
(define mixed (condition wrong (make-subcode 1 2) (make-message-condition "second")))
(show (list (code-number mixed) (subcode-number mixed) (condition-who mixed) (error? mixed)
            (error-object-message mixed) (error-object-irritants mixed)))
; expect: (1 2 vector-ref #t "expected an exact integer, got" (x))
(show (list (error-object? (make-code 1)) (error-object-message (make-code 1))
            (error-object-message (make-message-condition "alone"))
            (read-error? (make-lexical-violation)) (error-object? (make-parameter 1))))
; expect: (#t "" "alone" #t #f)
(show-error (assertion-violation 'f "too small:" 0))   ; expect: too small: 0
(show-error (code-number (caught (car 0))))
; expect: code-number: expected a condition of type &code, got #<error "car: expected a pair, got" 0>
(show-error (condition 5))                  ; expect: condition: expected a condition, got 5
