(load-shared-object "./library.so")

(define (show . values) (write values) (newline))

;; Evaluates the expression until it is compiled, and gives its value if that is always the same.
(define-syntax hot
  (syntax-rules ()
    ((_ expression)
     (let* ((once (lambda () (guard (error (#t 'refused)) expression))) (first (once)))
       (let again ((turns 120))
         (cond ((= turns 0) first)
               ((equal? (once) first) (again (- turns 1)))
               (else 'changed)))))))

(define-syntax show-hot (syntax-rules () ((_ expression ...) (show (hot expression) ...))))

(define-syntax entry-point
  (syntax-rules ()
    ((_ procedure parameters result)
     (let ((callable (foreign-callable procedure parameters result)))
       (lock-object callable)
       (foreign-callable-entry-point callable)))))

(define (collect-all) (collect) (do ((turns 0 (+ turns 1))) ((= turns 3)) (make-vector 10)))
