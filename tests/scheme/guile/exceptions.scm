;; Throws, and the keys under which Guile sees other errors.
(use-modules (ice-9 exceptions) (ice-9 match))
(define (show . items) (write items) (newline))
(define (key-of thunk) (catch #t thunk (lambda (key . arguments) key)))
(define (raised thunk) (with-exception-handler (lambda (e) e) thunk #:unwind? #t))

(show (catch 'a (lambda () (catch 'b (lambda () (throw 'a 1 2)) (const 'inner))) list))
(show (map key-of (list (lambda () (car 1)) (lambda () (vector-ref (vector) 1)) (lambda () (modulo 1 0))
                        (lambda () (error "bad" 1)) (lambda () (apply car '(1 2))) (lambda () (1 2))
                        (lambda () (eval 'nowhere (current-module))) (lambda () (match 1 (2 3)))
                        (lambda () (open-input-file "no/such/file")) (lambda () (raise-exception 5))
                        (lambda () (read (open-input-string "("))) (lambda () (exit 3)))))
(show (catch 'misc-error
        (lambda () (error "~ is bad:" 1 "two"))
        (lambda (key origin template objects data) (apply format #f template objects))))
(show (catch 'mine (lambda () (scm-error 'mine "who" "x ~a" '(1) #f)) list))
(show (catch 'system-error (lambda () (open-input-file "no/such/file")) (lambda all (system-error-errno all))))
(show (false-if-exception (car 1)) (false-if-exception 2))

;; An observer runs before the winds are left, and the throw goes on.
(define log '())
(define (note . what) (set! log (cons what log)))
(catch 'k
  (lambda () (with-throw-handler #t (lambda () (dynamic-wind noop (lambda () (throw 'k 1)) (lambda () (note 'out)))) note))
  (lambda all (note 'caught)))
(show (reverse log))
(show (catch #t (lambda () (catch #t (lambda () (throw 'first 1)) (lambda all (apply throw all)))) list))
(show (with-exception-handler 1+ (lambda () (* 2 (raise-exception 3 #:continuable? #t)))))

(define-exception-type &mine &error make-mine mine? (value mine-value))
(show (with-exception-handler
       (lambda (e) (list (mine-value e) (error? e) (exception-message e) (exception-kind e)))
       (lambda ()
         (with-exception-handler (const 'wrong)
           (lambda () (raise-exception (make-exception (make-mine 7) (make-exception-with-message "m"))))
           #:unwind? #t #:unwind-for-type &warning))
       #:unwind? #t #:unwind-for-type &mine))
(let ((e (raised (lambda () (throw 'k 1)))))
  (show (error? e) (exception-with-message? e) (exception-irritants e) (exception-kind e) (exception-args e)))
(show (error? (raised (lambda () (car 1)))) (guard (e ((error? e) (exception-kind e))) (throw 'seen)))

;; An exit that no handler takes still leaves its winds.
(dynamic-wind noop
              (lambda () (guard (e ((string? e) e)) (catch 'other (lambda () (exit 4)) list)))
              (lambda () (show 'left)))
; expect status: 4
