;; What tests include to print a value, an error, or several values.
(define (show value) (write value) (newline))
(define-syntax show-error
  (syntax-rules ()
    ((_ expression)
     (guard (error (#t (display (error-object-message error))
                       (for-each (lambda (irritant) (display " ") (write irritant))
                                 (error-object-irritants error))
                       (newline)))
       (show expression)))))
(define-syntax show-values
  (syntax-rules () ((_ expression) (show (call-with-values (lambda () expression) list)))))
