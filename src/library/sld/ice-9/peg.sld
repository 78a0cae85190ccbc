;;; Guile's parsing expression grammars.
;;;
;;; A parser takes a string, its length and a position. It gives `#f`, or a list of the position
;;; after its match and the tree. A list of one tree is that tree, and the empty list is no tree.

(define-library (ice-9 peg)
  (import (scheme base) (rnrs syntax-case) (kont internal expect) (kont internal peg-grammars)
          (only (kont primitives) string-concatenate) (only (srfi 1) append-map span)
          (only (srfi 13) string-prefix?))
  (export define-peg-pattern define-peg-string-patterns match-pattern search-for-pattern
          (rename match? peg-record?) (rename match-start peg:start) (rename match-end peg:end)
          (rename match-string peg:string) (rename match-tree peg:tree) peg:substring
          keyword-flatten context-flatten)
  (begin
    ;;; Parsers. Without `keep?`, one gives no tree.

    (define (single? tree) (and (pair? tree) (null? (cdr tree))))
    (define (bare tree) (if (single? tree) (car tree) tree))
    (define (add tree trees) (if (null? (bare tree)) trees (cons (bare tree) trees)))
    (define (gathered keep? at trees) (list at (if keep? (bare (reverse trees)) '())))

    (define (literal keep? word)
      (lambda (text end at)
        (and (string-prefix? word text 0 (string-length word) at end)
             (list (+ at (string-length word)) (if keep? word '())))))

    (define (character keep? least most)
      (lambda (text end at)
        (and (< at end) (char<=? least (string-ref text at) most)
             (list (+ at 1) (if keep? (substring text at (+ at 1)) '())))))

    (define (sequence keep? . parsers)
      (lambda (text end at)
        (let loop ((rest parsers) (at at) (trees '()))
          (if (null? rest)
              (gathered keep? at trees)
              (let ((result ((car rest) text end at)))
                (and result (loop (cdr rest) (car result) (add (cadr result) trees))))))))

    (define (choice . parsers)
      (lambda (text end at)
        (let loop ((rest parsers))
          (and (pair? rest) (or ((car rest) text end at) (loop (cdr rest)))))))

    ;; A match of nothing ends the repetition. `most` may be `#f`.
    (define (repetition keep? least most parser)
      (lambda (text end at)
        (let loop ((at at) (count 0) (trees '()))
          (let ((result (and (not (eqv? count most)) (parser text end at))))
            (if (and result (> (car result) at))
                (loop (car result) (+ count 1) (add (cadr result) trees))
                (and (>= count least) (gathered keep? at trees)))))))

    (define (lookahead wanted? parser)
      (lambda (text end at)
        (let ((result (parser text end at)))
          (and (eq? wanted? (and result (> (car result) at))) (list at '())))))

    (define (tagged name tree)
      (cond ((null? tree) name)
            ((and (pair? tree) (not (symbol? (car tree)))) (cons name tree))
            (else (list name tree))))

    ;; Guile tags a range that is all of a tagged nonterminal, and programs match on that.
    (define (tagged-range least most) (nonterminal 'cg-range 'all (character #t least most)))

    (define remembered-positions 512)

    ;; It remembers its latest results, so that alternatives with a common start do not repeat it.
    (define (nonterminal name capture parser)
      (let ((memory (make-vector remembered-positions #f)))
        (lambda (text end at)
          (let* ((slot (remainder at remembered-positions)) (known (vector-ref memory slot)))
            (if (and known (eq? (car known) text) (= (cadr known) at))
                (cddr known)
                (let* ((found (parser text end at))
                       (result (and found
                                    (list (car found)
                                          (case capture
                                            ((all) (tagged name (cadr found)))
                                            ((name) name)
                                            ((none) '())
                                            (else (cadr found)))))))
                  (vector-set! memory slot (cons text (cons at result)))
                  result))))))

    ;;; Patterns

    (define-syntax parser-for
      (lambda (form)
        (define (code pattern keep?)
          (define (inner part) (code part keep?))
          (syntax-case pattern ()
            ((operator part ...)
             (let ((parts #'(part ...)))
               (define (only)
                 (if (single? parts)
                     (car parts)
                     (syntax-violation 'peg "expected one operand" pattern)))
               (case (syntax->datum #'operator)
                 ((and) #`(sequence #,keep? #,@(map inner parts)))
                 ((or) #`(choice #,@(map inner parts)))
                 ((*) #`(repetition #,keep? 0 #f #,(inner (only))))
                 ((+) #`(repetition #,keep? 1 #f #,(inner (only))))
                 ((?) #`(repetition #,keep? 0 1 #,(inner (only))))
                 ((followed-by) #`(lookahead #t #,(inner (only))))
                 ((not-followed-by) #`(lookahead #f #,(inner (only))))
                 ((range) #`(character #,keep? part ...))
                 ((ignore) (code (only) #f))
                 ((capture) (code (only) #t))
                 ((peg) (inner (datum->syntax #'operator (read-pattern (syntax->datum (only))))))
                 (else (syntax-violation 'peg "there is no such operator" pattern #'operator)))))
            (_ (cond ((string? (syntax->datum pattern)) #`(literal #,keep? #,pattern))
                     ((eq? (syntax->datum pattern) 'peg-any) #`(character #,keep? #\x0 #\x10ffff))
                     (else #`(lambda (text end at) (#,pattern text end at)))))))
        (syntax-case form ()
          ((_ capture (operator least most))
           (equal? (syntax->datum #'(capture operator)) '(all range))
           #'(tagged-range least most))
          ((_ capture pattern)
           (code #'pattern (and (memq (syntax->datum #'capture) '(all body)) #t))))))

    ;; `(define-peg-pattern name capture pattern)` defines a nonterminal. Its tree is tagged with
    ;; its name if `capture` is `all`, is not if that is `body`, and is left out if that is `none`.
    (define-syntax define-peg-pattern
      (syntax-rules ()
        ((_ name capture pattern)
         (define name (nonterminal 'name 'capture (parser-for capture pattern))))))

    ;; `(define-peg-string-patterns grammar)` defines a nonterminal for each rule in a string. The
    ;; arrows `<--`, `<-` and `<` stand for the three kinds of capture.
    (define-syntax define-peg-string-patterns
      (lambda (form)
        (syntax-case form ()
          ((keyword grammar)
           (string? (syntax->datum #'grammar))
           (with-syntax (((rule ...)
                          (datum->syntax #'keyword (read-grammar (syntax->datum #'grammar)))))
             #'(begin (define-peg-pattern . rule) ...))))))

    ;;; Matches

    (define-record-type peg-match
      (make-match start end string tree)
      match?
      (start match-start)
      (end match-end)
      (string match-string)
      (tree match-tree))

    ;; The text that was matched.
    (define (peg:substring match)
      (substring (match-string match) (match-start match) (match-end match)))

    ;; `tree`, with the strings that are neighbours in it joined.
    (define (joined tree)
      (if (pair? tree)
          (bare (let loop ((trees (map joined tree)))
                  (cond ((null? trees) '())
                        ((string? (car trees))
                         (let-values (((strings rest) (span string? trees)))
                           (cons (string-concatenate strings) (loop rest))))
                        (else (cons (car trees) (loop (cdr trees)))))))
          tree))

    (define (match-at parser text at)
      (let ((result (parser text (string-length text) at)))
        (and result (make-match at (car result) text (joined (cadr result))))))

    ;; The match of `nonterminal` at the start of `text`, or `#f`.
    (define (match-pattern nonterminal text)
      (expect 'match-pattern procedure? "a nonterminal" nonterminal)
      (expect 'match-pattern string? "a string" text)
      (match-at nonterminal text 0))

    (define (search parser text)
      (expect 'search-for-pattern string? "a string" text)
      (let loop ((at 0))
        (and (<= at (string-length text)) (or (match-at parser text at) (loop (+ at 1))))))

    ;; `(search-for-pattern pattern text)` is the first match anywhere in the text, or `#f`. A
    ;; string for the pattern is read as in a grammar.
    (define-syntax search-for-pattern
      (lambda (form)
        (syntax-case form ()
          ((keyword pattern text)
           (string? (syntax->datum #'pattern))
           #`(search (parser-for body (#,(datum->syntax #'keyword 'peg) pattern)) text))
          ((_ pattern text) #'(search (parser-for body pattern) text)))))

    ;; A list of the parts of `tree` that are no lists, or that satisfy `whole?`.
    (define (context-flatten whole? tree)
      (let flatten ((tree tree))
        (cond ((not (pair? tree)) tree)
              ((whole? tree) (list tree))
              (else (append-map (lambda (part) (if (list? part) (flatten part) (list part)))
                                tree)))))

    ;; `context-flatten`, for the lists that start with one of the `keywords`.
    (define (keyword-flatten keywords tree)
      (context-flatten (lambda (part) (member (car part) keywords)) tree))))
