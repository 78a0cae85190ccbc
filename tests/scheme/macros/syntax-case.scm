;; Procedural macros keep hygiene, and break it only where they ask to.
(import (rnrs) (only (scheme base) newline) (only (scheme write) write))
(define (show . values) (write values) (newline))

(define-syntax swap!
  (lambda (form)
    (syntax-case form ()
      ((_ a b) (and (identifier? #'a) (identifier? #'b)) #'(let ((t a)) (set! a b) (set! b t))))))
(let ((t 1) (let 2)) (swap! t let) (show t let))  ; expect: (2 1)

(define-syntax forever
  (lambda (form)
    (syntax-case form ()
      ((keyword body ...)
       (with-syntax ((stop (datum->syntax #'keyword 'stop)))
         #'(call/cc (lambda (stop) (let again () body ... (again)))))))))
(show (let ((n 0)) (forever (set! n (+ n 1)) (when (= n 3) (stop n)))))  ; expect: (3)

;; A name that is made for a macro's template is seen by that template, and not by its user.
(define-syntax three (syntax-rules () ((_ other) (forever (stop (list 3 other))))))
(show (let ((stop 'mine)) (three stop)))  ; expect: ((3 mine))

(define-syntax compare
  (lambda (form)
    (syntax-case form ()
      ((_ a b) #`(list #,(bound-identifier=? #'a #'b) #,(free-identifier=? #'a #'b))))))
(define-syntax against-car (syntax-rules () ((_ other) (compare car other))))
(show (compare car car) (against-car car) (let ((car 1)) (against-car car)))
; expect: ((#t #t) (#f #t) (#f #f))

(define-syntax parallel-set!
  (lambda (form)
    (syntax-case form ()
      ((_ (name value) ...)
       (with-syntax (((t ...) (generate-temporaries #'(name ...))))
         #'(let ((t value) ...) (set! name t) ...))))))
(let ((a 1) (b 2) (c 3)) (parallel-set! (a b) (b c) (c a)) (show a b c))  ; expect: (2 3 1)

(define-syntax unrolled
  (lambda (form)
    (syntax-case form ()
      ((_ count e) #`(vector #,@(let loop ((i 0))
                                  (if (= i (syntax->datum #'count)) '() (cons #`(+ e #,i) (loop (+ i 1))))))))))
(show (unrolled 3 10))  ; expect: (#(10 11 12))

(show (syntax->datum (syntax-case #'((a 1 2) (b) . end) ()
                       (((key value ...) ... . tail) #'(#(key ...) (value ... ...) tail (... ...))))))
; expect: ((#(a b) (1 2) end ...))
(show (syntax->datum #`(1 #`(#,(a #,(+ 1 1))) . #,(+ 1 2))))
; expect: ((1 (quasisyntax ((unsyntax (a 2)))) . 3))

(define cell (vector 1))
(define-syntax content (identifier-syntax (id (vector-ref cell 0)) ((set! id e) (vector-set! cell 0 e))))
(define-syntax first (identifier-syntax car))
(set! content (+ content 1))
(show content (first '(a)) (map first '((b))))  ; expect: (2 a (b))

;; A transformer is any expression, and a local one sees the keywords and variables around it.
(define-syntax counter
  (let ((count 0)) (lambda (form) (set! count (+ count 1)) count)))
(show (counter) (counter))  ; expect: (1 2)
(show (let ((x 'outer))
        (let-syntax ((get (lambda (form) #'x)))
          (let ((x 'inner)) (get)))))  ; expect: (outer)
(define-syntax second (let () (syntax-rules () ((_ a b) b))))
(show (second 1 2))  ; expect: (2)

;; The definitions inside `let-syntax` belong to the body around it.
(let-syntax ((one (lambda (form) 1))) (define unit (one)))
(show (let () (letrec-syntax ((two (syntax-rules () ((_) 2)))) (define pair (two))) (+ unit pair)))
; expect: (3)
(show `(0 (unquote 1 2) (unquote-splicing '(3) '(4)) (unquote)))  ; expect: ((0 1 2 3 4))
