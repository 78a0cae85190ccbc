;;; Guile's pretty printer, which breaks lines where Guile does.
;;;
;;; A list or vector that is short enough stays on one line. Any other has an element on each line,
;;; but for the first operands of some keywords. `extra` counts the parentheses that will follow.

(define-library (ice-9 pretty-print)
  (import (scheme base) (scheme write) (only (kont) call-with-output-string)
          (only (kont primitives) %has-cycle?) (only (kont internal optionals) define*))
  (export pretty-print truncated-print)
  (begin
    ;; Heads that are longer have their operands below them, and not beside them.
    (define longest-head 5)

    (define (text-of object display?)
      (call-with-output-string (lambda (port) (if display? (display object port) (write object port)))))

    (define (prefix-of form)
      (and (pair? (cdr form))
           (null? (cddr form))
           (case (car form)
             ((quote) "'") ((quasiquote) "`") ((unquote) ",") ((unquote-splicing) ",@") (else #f))))

    ;; The text of `object` on one line, or `#f` if that takes `room` characters or more.
    (define (flat object room display?)
      (define pieces '())
      (define (add text)
        (set! pieces (cons text pieces))
        (set! room (- room (string-length text)))
        (> room 0))
      (define (add-datum object)
        (cond ((not (pair? object)) (add (text-of object display?)))
              ((prefix-of object) => (lambda (prefix) (and (add prefix) (add-datum (cadr object)))))
              (else (and (add "(") (add-datum (car object)) (add-tail (cdr object))))))
      (define (add-tail rest)
        (cond ((null? rest) (add ")"))
              ((pair? rest) (and (add " ") (add-datum (car rest)) (add-tail (cdr rest))))
              (else (and (add " . ") (add-datum rest) (add ")")))))
      (and (add-datum object) (apply string-append (reverse pieces))))

    (define (lay-out object port width widest display? margin)
      (define column 0)
      (define (put text)
        (write-string text port)
        (set! column (+ column (string-length text))))
      (define (move-to target)
        (when (< target column)
          (newline port)
          (write-string margin port)
          (set! column 0))
        (put (make-string (- target column) #\space)))

      (define (item object extra break)
        (cond ((not (or (pair? object) (vector? object))) (put (text-of object display?)))
              ((flat object (min (+ (- width column extra) 1) widest) display?) => put)
              ((pair? object) (break object extra))
              (else (put "#") (plain-list (vector->list object) extra))))

      ;; The elements of `rest` under each other at `indent`, and the closing parenthesis.
      (define (rows rest indent extra break)
        (cond ((pair? rest)
               (move-to indent)
               (item (car rest) (if (null? (cdr rest)) (+ extra 1) 0) break)
               (rows (cdr rest) indent extra break))
              ((null? rest) (put ")"))
              (else (move-to indent) (put ".") (rows (list rest) indent extra break))))

      (define (plain-list list extra) (put "(") (rows list column extra expression))

      (define (start form) (put "(") (put (text-of (car form) display?)))

      (define (aligned form extra break) (start form) (rows (cdr form) (+ column 1) extra break))

      ;; Each of `heads` breaks an operand that stands beside the keyword. The others are a body.
      (define (indented form extra is-named heads break)
        (let ((indent (+ column 2)) (is-named (and is-named (pair? (cdr form)))))
          (start form)
          (when is-named (put " ") (put (text-of (cadr form) display?)))
          (let loop ((rest (if is-named (cddr form) (cdr form))) (heads heads) (beside (+ column 1)))
            (cond ((and (pair? heads) (pair? rest))
                   (move-to beside)
                   (item (car rest) (if (null? (cdr rest)) (+ extra 1) 0) (car heads))
                   (loop (cdr rest) (cdr heads) beside))
                  (else (rows rest indent extra break))))))

      (define (expression form extra)
        (cond ((prefix-of form) => (lambda (prefix) (put prefix) (item (cadr form) extra expression)))
              ((not (symbol? (car form))) (plain-list form extra))
              (else
               (case (car form)
                 ((lambda lambda* let* letrec define define* define-public define-syntax let-syntax
                   letrec-syntax with-syntax syntax-rules)
                  (indented form extra #f (list plain-list)
                            (if (eq? (car form) 'syntax-rules) plain-list expression)))
                 ((if set!) (indented form extra #f (list expression) expression))
                 ((cond) (aligned form extra plain-list))
                 ((case) (indented form extra #f (list expression) plain-list))
                 ((and or) (aligned form extra expression))
                 ((let)
                  (indented form extra (and (pair? (cdr form)) (symbol? (cadr form)))
                            (list plain-list) expression))
                 ((begin) (indented form extra #f '() expression))
                 ((do) (indented form extra #f (list plain-list plain-list) expression))
                 ((syntax-case) (indented form extra #t (list plain-list) plain-list))
                 (else (if (> (string-length (symbol->string (car form))) longest-head)
                           (indented form extra #f '() expression)
                           (aligned form extra expression)))))))

      (write-string margin port)
      (if (%has-cycle? object) (put (text-of object display?)) (item object 0 expression))
      (newline port))

    ;; Prints `object` with its lines broken and indented, and then a newline. The keywords are
    ;; `#:port`, `#:width`, `#:max-expr-width`, `#:display?` and `#:per-line-prefix`.
    (define* (pretty-print object #:optional (target (current-output-port))
                           #:key (port target) (width 79) (max-expr-width 50) display?
                           (per-line-prefix ""))
      (lay-out object port (- width (string-length per-line-prefix)) max-expr-width display?
               per-line-prefix))

    ;; Prints at most `#:width` characters of `object`, with an ellipsis if it is cut short.
    (define* (truncated-print object #:optional (target (current-output-port))
                              #:key (port target) (width 79) display?)
      (let ((text (text-of object display?)))
        (write-string (if (> (string-length text) width)
                          (string-append (substring text 0 (- width 1)) "…")
                          text)
                      port)))))
