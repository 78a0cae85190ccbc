;; An identifier that a transformer keeps from an earlier use still means what it meant there, and
;; binding it captures the user's identifier of that name.
(define-syntax keep
  (let ((kept #f))
    (lambda (form)
      (syntax-case form (refer bind)
        ((_ refer) kept)
        ((_ bind value body) #`(let ((#,kept value)) (list #,kept body)))
        ((_ name body) (begin (set! kept #'name) #'body))))))

(write (let ((x 'outer)) (keep x (let ((x 'inner)) (keep refer)))))  ; expect: outer
(newline)
(write (let ((x 'outer)) (keep x (let ((x 'inner)) (keep bind 'new x)))))  ; expect: (new new)
