;;; MIT Scheme's procedures on strings, characters and symbols.

(define-library (kont internal mit-text)
  (import (except (scheme base) string)
          (scheme case-lambda) (scheme char) (scheme write) (kont internal expect)
          (only (kont primitives) %compare-symbols %error %wrong-type string-concatenate string-search)
          (only (kont) gensym) (only (kont internal text) expect-string)
          (only (srfi 13) string-index string-index-right string-pad string-prefix-length
                string-suffix-length)
          (prefix (only (srfi 13) string-prefix? string-suffix? string-prefix-ci? string-suffix-ci?)
                  srfi-)
          (only (srfi 14) char-set? char-set-contains?))
  (export string string* (rename string-copy substring) string-head string-tail
          (rename string-concatenate string-append*) string-search-forward string-search-backward
          string-search-all substring? string-find-next-char string-find-previous-char
          string-match-forward string-match-backward string-pad-left string-replace
          string-trim string-trim-left string-trim-right burst-string string-splitter string-joiner
          string-joiner* string-builder char->digit digit->char char-ascii? char->string
          string-prefix? string-suffix? string-prefix-ci? string-suffix-ci?
          symbol symbol-append symbol<? intern (rename gensym generate-uninterned-symbol))
  (begin
    (define (text object)
      (cond ((string? object) object)
            ((char? object) (make-string 1 object))
            ((symbol? object) (symbol->string object))
            ((not object) "")
            (else (let ((port (open-output-string))) (display object port) (get-output-string port)))))

    ;; A new string of what `display` prints for each of the objects, and nothing for `#f`.
    (define (string . objects) (string-concatenate (map text objects)))

    ;; The same for a list of objects.
    (define (string* objects)
      (expect-list 'string* objects)
      (string-concatenate (map text objects)))

    (define (size who string)
      (expect-string who string)
      (string-length string))

    ;; A new string of the characters before `end`.
    (define (string-head string end)
      (string-copy string 0 (check-index 'string-head end 0 (size 'string-head string))))

    ;; A new string of the characters from `start` on.
    (define (string-tail string start)
      (string-copy string (check-index 'string-tail start 0 (size 'string-tail string))))

    ;; Calls `procedure` with the start and the end that the list `bounds` gives, or leaves out.
    (define (within who string bounds procedure)
      (let* ((count (size who string))
             (start (if (pair? bounds) (car bounds) 0))
             (end (if (and (pair? bounds) (pair? (cdr bounds))) (cadr bounds) count)))
        (check-range who start end count)
        (procedure start end)))

    ;; The first index at which `pattern` stands in `string`, between a start and an end, or `#f`.
    (define (string-search-forward pattern string . bounds)
      (expect-string 'string-search-forward pattern)
      (within 'string-search-forward string bounds
              (lambda (start end) (string-search string pattern start end))))

    (define (occurrences who pattern string bounds)
      (expect-string who pattern)
      (within who string bounds
              (lambda (start end)
                (let loop ((from start) (found '()))
                  (let ((at (and (<= from end) (string-search string pattern from end))))
                    (if at (loop (+ at 1) (cons at found)) found))))))

    ;; The last index at which `pattern` stands, between a start and an end, or `#f`.
    (define (string-search-backward pattern string . bounds)
      (let ((found (occurrences 'string-search-backward pattern string bounds)))
        (and (pair? found) (car found))))

    ;; A list of each index at which `pattern` stands in `string`, between a start and an end.
    (define (string-search-all pattern string . bounds)
      (reverse (occurrences 'string-search-all pattern string bounds)))

    ;; Whether `pattern` stands anywhere in `string`.
    (define (substring? pattern string)
      (expect 'substring? string? "a string" pattern string)
      (and (string-search string pattern) #t))

    (define (has-affix? who test? affix string bounds)
      (within who string bounds
              (lambda (start end) (test? affix string 0 (size who affix) start end))))

    ;; Whether `string`, between a start and an end, starts with `prefix`.
    (define (string-prefix? prefix string . bounds)
      (has-affix? 'string-prefix? srfi-string-prefix? prefix string bounds))

    ;; Whether `string`, between a start and an end, ends with `suffix`.
    (define (string-suffix? suffix string . bounds)
      (has-affix? 'string-suffix? srfi-string-suffix? suffix string bounds))

    ;; As `string-prefix?`, with no regard to case.
    (define (string-prefix-ci? prefix string . bounds)
      (has-affix? 'string-prefix-ci? srfi-string-prefix-ci? prefix string bounds))

    ;; As `string-suffix?`, with no regard to case.
    (define (string-suffix-ci? suffix string . bounds)
      (has-affix? 'string-suffix-ci? srfi-string-suffix-ci? suffix string bounds))

    (define (find-char who search string char bounds)
      (expect who char? "a character" char)
      (within who string bounds (lambda (start end) (search string char start end))))

    ;; The first index of `char` in `string`, between a start and an end, or `#f`.
    (define (string-find-next-char string char . bounds)
      (find-char 'string-find-next-char string-index string char bounds))

    ;; The last index of `char` in `string`, between a start and an end, or `#f`.
    (define (string-find-previous-char string char . bounds)
      (find-char 'string-find-previous-char string-index-right string char bounds))

    ;; How many characters at the start of the two strings are the same.
    (define (string-match-forward a b)
      (expect 'string-match-forward string? "a string" a b)
      (string-prefix-length a b))

    ;; How many characters at the end of the two strings are the same.
    (define (string-match-backward a b)
      (expect 'string-match-backward string? "a string" a b)
      (string-suffix-length a b))

    ;; A string of `width` characters: `string`, padded or cut on the left.
    (define (string-pad-left string width . padding)
      (expect-string 'string-pad-left string)
      (expect-count 'string-pad-left width)
      (when (pair? padding) (expect 'string-pad-left char? "a character" (car padding)))
      (string-pad string width (if (pair? padding) (car padding) #\space)))

    ;; A new string with the character `new` wherever `string` has `old`.
    (define (string-replace string old new)
      (expect-string 'string-replace string)
      (expect 'string-replace char? "a character" old new)
      (string-map (lambda (char) (if (char=? char old) new char)) string))

    (define (matcher who criterion)
      (cond ((char? criterion) (lambda (char) (char=? char criterion)))
            ((char-set? criterion) (lambda (char) (char-set-contains? criterion char)))
            ((procedure? criterion) criterion)
            (else (%wrong-type who "a character, a set of them or a predicate" criterion))))

    (define (trim who string kept left? right?)
      (expect-string who string)
      (let* ((keep? (if (pair? kept)
                        (matcher who (car kept))
                        (lambda (char) (not (char-whitespace? char)))))
             (first (string-index string keep?)))
        (if first
            (string-copy string (if left? first 0)
                         (if right? (+ (string-index-right string keep?) 1) (string-length string)))
            (make-string 0))))

    ;; `string` without the whitespace at both ends. A set of characters says which to keep instead.
    (define (string-trim string . kept) (trim 'string-trim string kept #t #t))

    ;; The same at the left end alone.
    (define (string-trim-left string . kept) (trim 'string-trim-left string kept #t #f))

    ;; The same at the right end alone.
    (define (string-trim-right string . kept) (trim 'string-trim-right string kept #f #t))

    (define (split string delimiter? allow-runs? start end)
      (let* ((found (string-index string delimiter? start end)) (stop (or found end))
             (rest (if found (split string delimiter? allow-runs? (+ found 1) end) '())))
        (if (and allow-runs? (= start stop)) rest (cons (string-copy string start stop) rest))))

    ;; A list of the parts of `string` between the delimiters. With `allow-runs?`, none is empty.
    (define (burst-string string delimiter allow-runs?)
      (let ((delimiter? (if (eqv? delimiter #\space) char-whitespace? (matcher 'burst-string delimiter))))
        (split string delimiter? allow-runs? 0 (size 'burst-string string))))

    ;; The value of each of the `keys` in a list of keywords and values, or else its default.
    (define (keyword-values who options keys defaults)
      (let ((given (fold-by-twos
                    who
                    (lambda (given key value)
                      (unless (memq key keys) (%error who 'out-of-range "there is no such option:" key))
                      (cons (cons key value) given))
                    '() options)))
        (apply values (map (lambda (key default) (cond ((assq key given) => cdr) (else default)))
                           keys defaults))))

    ;; A procedure that splits a string. The options are `delimiter`, by default whitespace, and
    ;; `allow-runs?`, by default true.
    (define (string-splitter . options)
      (let*-values (((delimiter allow-runs?)
                     (keyword-values 'string-splitter options '(delimiter allow-runs?)
                                     (list char-whitespace? #t)))
                    ((delimiter?) (matcher 'string-splitter delimiter)))
        (lambda (string . bounds)
          (within 'string-splitter string bounds
                  (lambda (start end) (split string delimiter? allow-runs? start end))))))

    (define (joiner who options)
      (let-values (((infix prefix suffix)
                    (keyword-values who options '(infix prefix suffix) '("" "" ""))))
        (expect who string? "a string" infix prefix suffix)
        (lambda (strings)
          (let join ((rest strings) (before "") (parts '()))
            (if (null? rest)
                (string-concatenate (reverse parts))
                (join (cdr rest) infix `(,suffix ,(car rest) ,prefix ,before . ,parts)))))))

    ;; A procedure that joins a list of strings. The options are `infix`, `prefix` and `suffix`.
    (define (string-joiner* . options) (joiner 'string-joiner* options))

    ;; The same, for a procedure that takes the strings as its arguments.
    (define (string-joiner . options)
      (let ((join (joiner 'string-joiner options))) (lambda strings (join strings))))

    ;; A procedure that gathers each character or string that it is given. With no argument it
    ;; returns them as one string; it also takes the symbols `count` and `reset!`.
    (define (string-builder . size)
      (let ((port (open-output-string)) (count 0))
        (case-lambda
          (() (get-output-string port))
          ((item)
           (case item
             ((count) count)
             ((result) (get-output-string port))
             ((reset!) (set! port (open-output-string)) (set! count 0))
             (else
              (unless (char? item) (expect-string 'string-builder item))
              (display item port)
              (set! count (+ count (if (char? item) 1 (string-length item))))))))))

    ;;; Characters and symbols

    (define (radix who given) (if (pair? given) (check-index who (car given) 2 36) 10))

    ;; The value of `char` as a digit in a radix, by default 10, or `#f`.
    (define (char->digit char . base)
      (expect 'char->digit char? "a character" char)
      (let ((value (or (digit-value char)
                       (and (char<=? #\a (char-downcase char) #\z)
                            (+ 10 (- (char->integer (char-downcase char)) (char->integer #\a)))))))
        (and (< (or value 36) (radix 'char->digit base)) value)))

    ;; The character for `digit` in a radix, by default 10, or `#f`.
    (define (digit->char digit . base)
      (expect-count 'digit->char digit)
      (and (< digit (radix 'digit->char base)) (string-ref (number->string digit 36) 0)))

    ;; Whether the code of `char` is below 128.
    (define (char-ascii? char)
      (expect 'char-ascii? char? "a character" char)
      (< (char->integer char) 128))

    ;; A new string of `char` alone.
    (define (char->string char)
      (expect 'char->string char? "a character" char)
      (make-string 1 char))

    ;; The symbol whose name is what `string` makes of the objects.
    (define (symbol . objects) (string->symbol (string* objects)))

    (define (name-of who symbol)
      (expect who symbol? "a symbol" symbol)
      (symbol->string symbol))

    ;; The symbol whose name is those of the `symbols` joined.
    (define (symbol-append . symbols)
      (string->symbol (string-concatenate (map (lambda (it) (name-of 'symbol-append it)) symbols))))

    ;; Whether the name of `a` comes before that of `b`.
    (define (symbol<? a b)
      (expect 'symbol<? symbol? "a symbol" a b)
      (negative? (%compare-symbols a b)))

    ;; The symbol of this name, in lower case.
    (define (intern string)
      (expect-string 'intern string)
      (string->symbol (string-foldcase string)))))
