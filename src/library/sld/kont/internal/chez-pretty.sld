;;; `pretty-print` with the layout of Chez Scheme.
;;;
;;; A datum first becomes a tree of groups, each of which knows its width on one line and where it
;;; may be broken. One pass then prints the tree, and breaks each group that does not fit.

(define-library (kont internal chez-pretty)
  (import (except (kont primitives) pretty-print)
          (prefix (only (kont primitives) pretty-print) plain-)
          (kont syntax) (kont internal control) (kont internal lists) (kont internal expect))
  (export pretty-print pretty-line-length pretty-one-line-limit pretty-initial-indent
          pretty-standard-indent print-brackets)
  (begin
    (define (count-parameter who count)
      (make-parameter count
                      (lambda (count)
                        (if (and (fixnum? count) (>= count 0))
                            count
                            (%wrong-type who "a nonnegative fixnum" count)))))

    ;; The parameter that holds the column which `pretty-print` tries not to pass.
    (define pretty-line-length (count-parameter 'pretty-line-length 75))

    ;; The parameter that holds how much `pretty-print` puts on a line after its indentation.
    (define pretty-one-line-limit (count-parameter 'pretty-one-line-limit 60))

    ;; The parameter that holds the column in which `pretty-print` takes itself to start.
    (define pretty-initial-indent (count-parameter 'pretty-initial-indent 0))

    ;; The parameter that holds how far `pretty-print` indents a body beyond its keyword.
    (define pretty-standard-indent (count-parameter 'pretty-standard-indent 1))

    ;; The parameter that says whether `pretty-print` puts bindings and clauses in brackets.
    (define print-brackets (make-parameter #t))

    ;;; Groups

    ;; A part is a string or a group. Each but the first has a break, which is `#f` if it stays on
    ;; the line of the one before, and otherwise its indentation from the first. A group that is
    ;; filled takes only the breaks that it must, and those after a part of several lines.
    (define-record-type group
      (make-group open parts breaks filled? close width)
      group?
      (open group-open) (parts group-parts) (breaks group-breaks) (filled? group-filled?)
      (close group-close) (width group-width))

    (define (width part) (if (string? part) (string-length part) (group-width part)))

    ;; The last of the breaks serves all the parts that remain.
    (define (enclose open close filled? breaks parts)
      (let sum ((rest parts) (total (+ (string-length open) (string-length close))))
        (if (null? rest)
            (make-group open parts breaks filled? close total)
            (sum (cdr rest) (+ total (width (car rest)) (if (null? (cdr rest)) 0 1))))))

    (define (parenthesised breaks parts) (enclose "(" ")" #f breaks parts))

    (define (bracketed breaks parts)
      (if (print-brackets) (enclose "[" "]" #f breaks parts) (parenthesised breaks parts)))

    (define (elements part list)
      (let loop ((rest list) (parts '()))
        (cond ((null? rest) (reverse parts))
              ((and (pair? rest) (or (null? parts) (not (unquotation? rest))))
               (loop (cdr rest) (cons (part (car rest)) parts)))
              (else (reverse (cons* (any rest) "." parts))))))

    (define (unquotation? list)
      (and (memq (car list) '(unquote unquote-splicing)) (abbreviation list)))

    (define (abbreviation list)
      (and (pair? (cdr list))
           (null? (cddr list))
           (assq (car list) '((quote . "'") (quasiquote . "`") (unquote . ",")
                              (unquote-splicing . ",@") (syntax . "#'") (quasisyntax . "#`")
                              (unsyntax . "#,") (unsyntax-splicing . "#,@")))))

    (define (any datum)
      (cond ((vector? datum) (enclose "#(" ")" #t '(0) (elements any (vector->list datum))))
            ((box? datum) (enclose "#&" "" #f '(#f) (list (any (unbox datum)))))
            ((not (pair? datum)) (%chez-format "~s" datum))
            ((abbreviation datum)
             => (lambda (found) (enclose (cdr found) "" #f '(#f) (list (any (cadr datum))))))
            ((and (symbol? (car datum)) (list? datum) (pair? (cdr datum)) (special-form datum)))
            (else (call (elements any datum)))))

    (define (call parts)
      (let ((count (length parts)) (head (width (car parts))))
        (enclose "(" ")" (> count 5)
                 (cond ((> count 25) '(0))
                       ((< head 4) (list #f (+ head 1)))
                       (else (list (pretty-standard-indent))))
                 parts)))

    (define (formals datum)
      (if (pair? datum) (enclose "(" ")" #t '(0) (elements any datum)) (any datum)))

    ;; A binding or a clause, whose first element `head` lays out.
    (define (clause head breaks)
      (lambda (datum)
        (if (and (pair? datum) (not (abbreviation datum)))
            (bracketed (if (and (pair? (cdr datum)) (eq? (cadr datum) '=>)) '(#f 0) breaks)
                       (cons (head (car datum)) (elements any (cdr datum))))
            (any datum))))

    (define (clauses? data) (and (list? data) (not (and (pair? data) (abbreviation data)))))

    ;; The group for a form with a layout of its own, or `#f`.
    (define (special-form form)
      (define keyword (any (car form)))
      (define first (cadr form))
      (define body (pretty-standard-indent))
      (define (headed part rest . parts)
        (parenthesised (append (map (lambda (part) #f) parts) (list body))
                       (cons keyword (append parts (map part rest)))))
      (define (bindings data head breaks) (parenthesised '(0) (map (clause head breaks) data)))
      (define (binding-form head breaks)
        (and (clauses? first) (headed any (cddr form) (bindings first head breaks))))
      (define (clause-form head rest . parts)
        (apply headed (clause head '(0)) rest parts))
      (case (car form)
        ((begin) (headed any (cdr form)))
        ((if and or) (parenthesised (list #f (+ (width keyword) 1)) (map any form)))
        ((when unless set! define-syntax define-record-type) (headed any (cddr form) (any first)))
        ((define define-values lambda) (headed any (cddr form) (formals first)))
        ((let let* letrec letrec* let-syntax letrec-syntax fluid-let parameterize with-syntax)
         (if (and (symbol? first) (eq? (car form) 'let) (pair? (cddr form)) (clauses? (caddr form)))
             (headed any (cdddr form) (any first) (bindings (caddr form) any '(#f)))
             (binding-form any '(#f))))
        ((let-values let*-values) (binding-form formals '(0)))
        ((do)
         (and (clauses? first) (pair? (cddr form)) (list? (caddr form))
              (parenthesised (list #f 3 body)
                             (cons* keyword (bindings first any '(#f))
                                    (parenthesised '(0) (map any (caddr form)))
                                    (map any (cdddr form))))))
        ((guard)
         (and (pair? first) (list? first)
              (headed any (cddr form)
                      (call (cons (any (car first)) (map (clause any '(0)) (cdr first)))))))
        ((cond) (clause-form any (cdr form)))
        ((case-lambda) (clause-form formals (cdr form)))
        ((case record-case) (clause-form formals (cddr form) (any first)))
        ((match) (clause-form any (cddr form) (any first)))
        ((syntax-rules) (clause-form any (cddr form) (formals first)))
        ((syntax-case)
         (and (pair? (cddr form))
              (clause-form any (cdddr form) (any first) (formals (caddr form)))))
        (else #f)))

    ;;; Printing

    (define (next-breaks group breaks)
      (cond ((not breaks) (group-breaks group))
            ((null? (cdr breaks)) breaks)
            (else (cdr breaks))))

    (define (print-group whole port)
      (define column (pretty-initial-indent))
      (define line-start column)
      (define lines 0)
      (define (put text)
        (write-string text port)
        (set! column (+ column (string-length text))))
      (define (break-line indentation)
        (newline port)
        (set! lines (+ lines 1))
        (set! column 0)
        (put (make-string indentation #\space))
        (set! line-start column))
      (define (has-room? width)
        (<= (+ column width) (min (pretty-line-length) (+ line-start (pretty-one-line-limit)))))
      ;; `trailing` is the width of the parentheses that follow at once.
      (define (print part trailing)
        (if (string? part)
            (put part)
            (let ((fits? (has-room? (+ (width part) trailing)))
                  (trailing (+ trailing (string-length (group-close part)))))
              (put (group-open part))
              (let ((left column))
                (let loop ((parts (group-parts part)) (breaks #f) (line lines))
                  (unless (null? parts)
                    (let ((trailing (if (null? (cdr parts)) trailing 0)))
                      (cond ((not breaks))
                            ((or fits?
                                 (not (car breaks))
                                 (and (group-filled? part)
                                      (= line lines)
                                      (has-room? (+ 1 (width (car parts)) trailing))))
                             (put " "))
                            (else (break-line (+ left (car breaks)))))
                      (let ((line lines))
                        (print (car parts) trailing)
                        (loop (cdr parts) (next-breaks part breaks) line))))))
              (put (group-close part)))))
      (print whole 0)
      (newline port))

    ;; Like `write`, but indents a long datum over several lines, and ends the last.
    (define pretty-print
      (case-lambda
        ((datum) (pretty-print datum (current-output-port)))
        ((datum port)
         (expect 'pretty-print output-port? "an output port" port)
         (if (or (%print-length) (%print-level) (%print-graph) (%has-cycle? datum))
             (plain-pretty-print datum port)
             (print-group (any datum) port)))))))
