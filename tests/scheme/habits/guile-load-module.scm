;; `load` gives the values of a module's file, and `primitive-load` also leaves the caller in it.
(use-modules (ice-9 match))
(define file (string-append (dirname (current-filename)) "/modules/shop/sign.scm"))
(write (call-with-values (lambda () (load file)) list))
(write (defined? 'greeting))
(newline)  ; expect: (1 2)#f

(primitive-load file)
(write (list (greeting) (defined? 'file)))  ; expect: (open #f)
