;;; SRFI 13: strings. `bounds` stands for an optional start and end, and a criterion is a character,
;;; a set of characters or a predicate. No result shares storage with an argument.
;;;
;;; Invariant: a name that R7RS also has is the same procedure as there, so that a program may
;;; import both libraries.

(define-library (srfi 13)
  (import (scheme base) (scheme case-lambda) (scheme char)
          (only (srfi 14) char-set? char-set-contains? char-set:graphic)
          (only (kont primitives)
                %char-titlecase %error %list-count %string-end %wrong-type
                string-concatenate string-hash string-search)
          (only (kont internal lists) expect-procedure)
          (only (kont internal text) expect-string))
  (export string? make-string string string->list list->string string-length string-ref string-set!
          string-copy string-copy! string-fill! string-append string-concatenate string-map
          string-for-each string-upcase string-downcase string-hash
          string-null? string-every string-any string-tabulate reverse-list->string string-join
          (rename substring substring/shared) (rename string-append string-append/shared)
          (rename string-concatenate string-concatenate/shared)
          (rename string-concatenate-reverse string-concatenate-reverse/shared)
          string-take string-drop string-take-right string-drop-right string-pad string-pad-right
          string-trim string-trim-right string-trim-both
          string-compare string-compare-ci string= string<> string< string> string<= string>=
          string-ci= string-ci<> string-ci< string-ci> string-ci<= string-ci>= string-hash-ci
          string-prefix-length string-suffix-length string-prefix-length-ci string-suffix-length-ci
          string-prefix? string-suffix? string-prefix-ci? string-suffix-ci?
          string-index string-index-right string-skip string-skip-right string-count
          string-contains string-contains-ci
          string-titlecase string-titlecase! string-upcase! string-downcase!
          string-reverse string-reverse! string-concatenate-reverse
          string-map! string-fold string-fold-right string-unfold string-unfold-right
          string-for-each-index xsubstring string-xcopy! string-replace string-tokenize
          string-filter string-delete
          string-parse-start+end string-parse-final-start+end let-string-start+end
          check-substring-spec substring-spec-ok?
          make-kmp-restart-vector kmp-step string-kmp-partial-search)
  (begin
    ;;; Arguments

    ;; Checks a string and its bounds, and binds them.
    (define-syntax with-range
      (syntax-rules ()
        ((_ who string bounds (start end) body ...)
         (let* ((end (if (and (null? bounds) (string? string))
                         (string-length string)
                         (%string-end who string bounds)))
                (start (if (pair? bounds) (car bounds) 0)))
           body ...))))

    ;; The same for two strings, whose bounds follow each other.
    (define-syntax with-ranges
      (syntax-rules ()
        ((_ who a b bounds (start1 end1 start2 end2) body ...)
         (let ((first (if (more-than-two? bounds) (list (car bounds) (cadr bounds)) bounds))
               (second (if (more-than-two? bounds) (cddr bounds) '())))
           (with-range who a first (start1 end1)
             (with-range who b second (start2 end2) body ...))))))

    (define (more-than-two? list) (and (pair? list) (pair? (cdr list)) (pair? (cddr list))))
    (define (first-or default list) (if (pair? list) (car list) default))
    (define (after-first list) (if (pair? list) (cdr list) '()))

    (define (predicate who criterion)
      (cond ((char? criterion) (lambda (char) (char=? char criterion)))
            ((procedure? criterion) criterion)
            ((char-set? criterion) (lambda (char) (char-set-contains? criterion char)))
            (else (%wrong-type who "a character, a character set or a predicate" criterion))))

    (define (negated who criterion)
      (let ((test? (predicate who criterion))) (lambda (char) (not (test? char)))))

    (define (expect-count who count most)
      (cond ((not (exact-integer? count)) (%wrong-type who "an exact integer" count))
            ((or (negative? count) (and most (> count most)))
             (%error who 'out-of-range "the count is out of range:" count))))

    ;;; Searching

    (define (find-left test? string start end)
      (let loop ((at start))
        (and (< at end) (if (test? (string-ref string at)) at (loop (+ at 1))))))

    (define (find-right test? string start end)
      (let loop ((at (- end 1)))
        (and (>= at start) (if (test? (string-ref string at)) at (loop (- at 1))))))

    ;; The index of the first character that meets `criterion`, or `#f`.
    (define (string-index string criterion . bounds)
      (with-range 'string-index string bounds (start end)
        (find-left (predicate 'string-index criterion) string start end)))
    (declare string-index returns)

    ;; The index of the last character that meets `criterion`, or `#f`.
    (define (string-index-right string criterion . bounds)
      (with-range 'string-index-right string bounds (start end)
        (find-right (predicate 'string-index-right criterion) string start end)))

    ;; The index of the first character that does not meet `criterion`, or `#f`.
    (define (string-skip string criterion . bounds)
      (with-range 'string-skip string bounds (start end)
        (find-left (negated 'string-skip criterion) string start end)))

    ;; The index of the last character that does not meet `criterion`, or `#f`.
    (define (string-skip-right string criterion . bounds)
      (with-range 'string-skip-right string bounds (start end)
        (find-right (negated 'string-skip-right criterion) string start end)))

    ;; The number of characters that meet `criterion`.
    (define (string-count string criterion . bounds)
      (with-range 'string-count string bounds (start end)
        (let ((test? (predicate 'string-count criterion)))
          (do ((at start (+ at 1)) (count 0 (if (test? (string-ref string at)) (+ count 1) count)))
              ((= at end) count)))))

    ;; The first index at which `pattern` stands in `string`, or `#f`.
    (define (string-contains string pattern . bounds)
      (with-ranges 'string-contains string pattern bounds (start end from to)
        (string-search string (substring pattern from to) start end)))

    ;; `string-contains`, after `char-foldcase` on both.
    (define (string-contains-ci string pattern . bounds)
      (with-ranges 'string-contains-ci string pattern bounds (start end from to)
        ;; Folding windows of growing size keeps the cost in line with the distance to the match.
        (let ((pattern (folded pattern from to)))
          (let search ((start start) (stride (max 64 (- to from))))
            (let* ((stop (min end (+ start stride (string-length pattern))))
                   (found (string-search (folded string start stop) pattern)))
              (cond (found (+ start found))
                    ((< stop end) (search (+ start stride) (* stride 2)))
                    (else #f)))))))

    ;; Unlike `string-foldcase`, it keeps every index.
    (define (folded string start end) (string-map char-foldcase (substring string start end)))

    ;; Whether `string` is empty.
    (define (string-null? string)
      (expect-string 'string-null? string)
      (zero? (string-length string)))

    ;; `#f` if some character fails `criterion`, and otherwise the last result.
    (define (string-every criterion string . bounds)
      (with-range 'string-every string bounds (start end)
        (let ((test? (predicate 'string-every criterion)))
          (let loop ((at start))
            (cond ((= at end) #t)
                  ((= (+ at 1) end) (test? (string-ref string at)))
                  (else (and (test? (string-ref string at)) (loop (+ at 1)))))))))

    ;; The first true result of `criterion` on a character, or `#f`.
    (define (string-any criterion string . bounds)
      (with-range 'string-any string bounds (start end)
        (let ((test? (predicate 'string-any criterion)))
          (let loop ((at start))
            (cond ((= at end) #f)
                  ((= (+ at 1) end) (test? (string-ref string at)))
                  (else (or (test? (string-ref string at)) (loop (+ at 1)))))))))

    ;;; Comparing

    (define (shared-prefix same? a start1 end1 b start2 end2)
      (let loop ((i start1) (j start2))
        (if (and (< i end1) (< j end2) (same? (string-ref a i) (string-ref b j)))
            (loop (+ i 1) (+ j 1))
            (- i start1))))

    (define (shared-suffix same? a start1 end1 b start2 end2)
      (let loop ((i (- end1 1)) (j (- end2 1)))
        (if (and (>= i start1) (>= j start2) (same? (string-ref a i) (string-ref b j)))
            (loop (- i 1) (- j 1))
            (- end1 i 1))))

    (define (shared-length who measure same? a b bounds)
      (with-ranges who a b bounds (start1 end1 start2 end2)
        (measure same? a start1 end1 b start2 end2)))

    (define (wholly-shared? who measure same? a b bounds)
      (with-ranges who a b bounds (start1 end1 start2 end2)
        (= (measure same? a start1 end1 b start2 end2) (- end1 start1))))

    ;; The length of the longest prefix that `a` and `b` share.
    (define (string-prefix-length a b . bounds)
      (shared-length 'string-prefix-length shared-prefix char=? a b bounds))

    ;; The length of the longest suffix that `a` and `b` share.
    (define (string-suffix-length a b . bounds)
      (shared-length 'string-suffix-length shared-suffix char=? a b bounds))

    ;; `string-prefix-length` without regard to case.
    (define (string-prefix-length-ci a b . bounds)
      (shared-length 'string-prefix-length-ci shared-prefix char-ci=? a b bounds))

    ;; `string-suffix-length` without regard to case.
    (define (string-suffix-length-ci a b . bounds)
      (shared-length 'string-suffix-length-ci shared-suffix char-ci=? a b bounds))

    ;; Whether `string` starts with `prefix`.
    (define (string-prefix? prefix string . bounds)
      (wholly-shared? 'string-prefix? shared-prefix char=? prefix string bounds))

    ;; Whether `string` ends with `suffix`.
    (define (string-suffix? suffix string . bounds)
      (wholly-shared? 'string-suffix? shared-suffix char=? suffix string bounds))

    ;; `string-prefix?` without regard to case.
    (define (string-prefix-ci? prefix string . bounds)
      (wholly-shared? 'string-prefix-ci? shared-prefix char-ci=? prefix string bounds))

    ;; `string-suffix?` without regard to case.
    (define (string-suffix-ci? suffix string . bounds)
      (wholly-shared? 'string-suffix-ci? shared-suffix char-ci=? suffix string bounds))

    (define (compare who same? less? a b if-less if-same if-more bounds)
      (with-ranges who a b bounds (start1 end1 start2 end2)
        (let* ((shared (shared-prefix same? a start1 end1 b start2 end2))
               (i (+ start1 shared))
               (j (+ start2 shared)))
          (cond ((= i end1) (if (= j end2) (if-same i) (if-less i)))
                ((and (< j end2) (less? (string-ref a i) (string-ref b j))) (if-less i))
                (else (if-more i))))))

    ;; Calls one of the three procedures with the index in `a` at which the strings first differ.
    (define (string-compare a b if-less if-same if-more . bounds)
      (compare 'string-compare char=? char<? a b if-less if-same if-more bounds))

    ;; `string-compare` without regard to case.
    (define (string-compare-ci a b if-less if-same if-more . bounds)
      (compare 'string-compare-ci char-ci=? char-ci<? a b if-less if-same if-more bounds))

    (define (related? who relation? a b bounds)
      (with-ranges who a b bounds (start1 end1 start2 end2)
        (if (null? bounds)
            (relation? a b)
            (relation? (substring a start1 end1) (substring b start2 end2)))))

    ;; `string=?` on two strings with bounds.
    (define (string= a b . bounds) (related? 'string= string=? a b bounds))

    ;; The opposite of `string=`.
    (define (string<> a b . bounds) (not (related? 'string<> string=? a b bounds)))

    ;; `string<?` on two strings with bounds.
    (define (string< a b . bounds) (related? 'string< string<? a b bounds))

    ;; `string>?` on two strings with bounds.
    (define (string> a b . bounds) (related? 'string> string>? a b bounds))

    ;; `string<=?` on two strings with bounds.
    (define (string<= a b . bounds) (related? 'string<= string<=? a b bounds))

    ;; `string>=?` on two strings with bounds.
    (define (string>= a b . bounds) (related? 'string>= string>=? a b bounds))

    ;; `string-ci=?` on two strings with bounds.
    (define (string-ci= a b . bounds) (related? 'string-ci= string-ci=? a b bounds))

    ;; The opposite of `string-ci=`.
    (define (string-ci<> a b . bounds) (not (related? 'string-ci<> string-ci=? a b bounds)))

    ;; `string-ci<?` on two strings with bounds.
    (define (string-ci< a b . bounds) (related? 'string-ci< string-ci<? a b bounds))

    ;; `string-ci>?` on two strings with bounds.
    (define (string-ci> a b . bounds) (related? 'string-ci> string-ci>? a b bounds))

    ;; `string-ci<=?` on two strings with bounds.
    (define (string-ci<= a b . bounds) (related? 'string-ci<= string-ci<=? a b bounds))

    ;; `string-ci>=?` on two strings with bounds.
    (define (string-ci>= a b . bounds) (related? 'string-ci>= string-ci>=? a b bounds))

    ;; A hash that is the same for strings that are `string-ci=`. It takes a bound, then bounds.
    (define (string-hash-ci string . options)
      (let ((bounds (after-first options)))
        (with-range 'string-hash-ci string bounds (start end)
          (let ((folded (string-foldcase (substring string start end))))
            (if (pair? options) (string-hash folded (car options)) (string-hash folded))))))

    ;;; Making

    ;; A string of the results of `procedure` on each index below `count`.
    (define (string-tabulate procedure count)
      (expect-procedure 'string-tabulate procedure)
      (%list-count 'string-tabulate count)
      (do ((at 0 (+ at 1)) (chars '() (cons (procedure at) chars)))
          ((= at count) (reverse-list->string chars))))

    ;; A string of the characters of a list, the last first.
    (define (reverse-list->string chars) (list->string (reverse chars)))

    ;; The strings with `delimiter`, by default a space, between them. A `grammar` of `prefix` or
    ;; `suffix` puts it before or after each, and `strict-infix` refuses an empty list.
    (define string-join
      (case-lambda
        ((strings) (string-join strings " "))
        ((strings delimiter) (string-join strings delimiter 'infix))
        ((strings delimiter grammar)
         (unless (list? strings) (%wrong-type 'string-join "a list" strings))
         (expect-string 'string-join delimiter)
         (let ((parts (let loop ((rest strings))
                        (cond ((null? rest) '())
                              (else (expect-string 'string-join (car rest))
                                    (cons delimiter (cons (car rest) (loop (cdr rest)))))))))
           (when (and (null? parts) (eq? grammar 'strict-infix))
             (%wrong-type 'string-join "at least one string" strings))
           (string-concatenate
            (case grammar
              ((infix strict-infix) (after-first parts))
              ((prefix) parts)
              ((suffix) (if (null? parts) parts (append (cdr parts) (list delimiter))))
              (else
               (%wrong-type 'string-join "infix, strict-infix, prefix or suffix" grammar))))))))
    (declare string-join returns)

    ;; The strings of a list, the last first, and then `final` up to `end`.
    (define string-concatenate-reverse
      (case-lambda
        ((strings) (string-concatenate (reverse strings)))
        ((strings final) (string-concatenate-reverse (cons final strings)))
        ((strings final end) (string-concatenate-reverse strings (substring final 0 end)))))

    (define (unfold who stop? map next seed options finish)
      (for-each (lambda (procedure) (expect-procedure who procedure)) (list stop? map next))
      (let loop ((seed seed) (chars '()))
        (if (stop? seed)
            (finish (first-or "" options)
                    chars
                    (if (pair? (after-first options)) ((cadr options) seed) ""))
            (let ((char (map seed))) (loop (next seed) (cons char chars))))))

    ;; A base string, then `(map seed)` for each seed from `seed` by `next` until `stop?`, then what
    ;; a procedure makes of the last seed. The base and that procedure are the `options`.
    (define (string-unfold stop? map next seed . options)
      (unfold 'string-unfold stop? map next seed options
              (lambda (base chars final) (string-append base (reverse-list->string chars) final))))

    ;; `string-unfold` from right to left.
    (define (string-unfold-right stop? map next seed . options)
      (unfold 'string-unfold-right stop? map next seed options
              (lambda (base chars final) (string-append final (list->string chars) base))))

    ;;; Cutting

    (define (checked-length who string count)
      (expect-string who string)
      (expect-count who count (string-length string))
      (string-length string))

    ;; The first `count` characters.
    (define (string-take string count)
      (checked-length 'string-take string count)
      (substring string 0 count))

    ;; All but the first `count` characters.
    (define (string-drop string count)
      (substring string count (checked-length 'string-drop string count)))

    ;; The last `count` characters.
    (define (string-take-right string count)
      (string-copy string (- (checked-length 'string-take-right string count) count)))

    ;; All but the last `count` characters.
    (define (string-drop-right string count)
      (substring string 0 (- (checked-length 'string-drop-right string count) count)))

    (define (pad who left? string width options)
      (let ((fill (first-or #\space options)) (bounds (after-first options)))
        (with-range who string bounds (start end)
          (expect-count who width #f)
          (unless (char? fill) (%wrong-type who "a character" fill))
          (let ((padded (make-string width fill)) (kept (min width (- end start))))
            (if left?
                (string-copy! padded (- width kept) string (- end kept) end)
                (string-copy! padded 0 string start (+ start kept)))
            padded))))

    ;; `string` padded or cut on the left to `width`. The `options` are a character, then bounds.
    (define (string-pad string width . options) (pad 'string-pad #t string width options))

    ;; `string` padded or cut on the right to `width`. The `options` are a character, then bounds.
    (define (string-pad-right string width . options)
      (pad 'string-pad-right #f string width options))

    (define (trim who left? right? string options)
      (let ((keep? (negated who (first-or char-whitespace? options)))
            (bounds (after-first options)))
        (with-range who string bounds (start end)
          (let* ((start (if left? (or (find-left keep? string start end) end) start))
                 (last (if right? (find-right keep? string start end) (- end 1))))
            (substring string start (if last (+ last 1) start))))))

    ;; `string` less the white space on its left. The `options` are another criterion, then bounds.
    (define (string-trim string . options) (trim 'string-trim #t #f string options))

    ;; Like `string-trim`, on the right.
    (define (string-trim-right string . options) (trim 'string-trim-right #f #t string options))

    ;; Like `string-trim`, on both sides.
    (define (string-trim-both string . options) (trim 'string-trim-both #t #t string options))

    ;; `string` with its part from `start` up to `end` replaced by `new`.
    (define (string-replace string new start end . bounds)
      (%string-end 'string-replace string (list start end))
      (with-range 'string-replace new bounds (from to)
        (string-append (substring string 0 start) (substring new from to)
                       (string-copy string end))))

    ;; A list of the longest runs of graphic characters. The `options` are another criterion, then
    ;; bounds.
    (define (string-tokenize string . options)
      (let* ((inside? (predicate 'string-tokenize (first-or char-set:graphic options)))
             (outside? (negated 'string-tokenize inside?))
             (bounds (after-first options)))
        (with-range 'string-tokenize string bounds (start end)
          (let loop ((at start))
            (let ((from (find-left inside? string at end)))
              (if from
                  (let ((to (or (find-left outside? string (+ from 1) end) end)))
                    (cons (substring string from to) (loop to)))
                  '()))))))

    (define (keep who keep? string bounds)
      (with-range who string bounds (start end)
        (do ((at start (+ at 1))
             (kept '()
                   (let ((char (string-ref string at))) (if (keep? char) (cons char kept) kept))))
            ((= at end) (reverse-list->string kept)))))

    ;; The characters of `string` that meet `criterion`.
    (define (string-filter criterion string . bounds)
      (keep 'string-filter (predicate 'string-filter criterion) string bounds))

    ;; The characters of `string` that do not meet `criterion`.
    (define (string-delete criterion string . bounds)
      (keep 'string-delete (negated 'string-delete criterion) string bounds))

    (define (cycle who string from options)
      (let ((bounds (after-first options)))
        (with-range who string bounds (start end)
          (unless (exact-integer? from) (%wrong-type who "an exact integer" from))
          (let* ((period (- end start)) (to (first-or (+ from period) options)))
            (unless (exact-integer? to) (%wrong-type who "an exact integer" to))
            (expect-count who (- to from) (and (zero? period) 0))
            (do ((result (make-string (- to from))) (at from (+ at 1))) ((= at to) result)
              (string-set! result (- at from) (string-ref string (+ start (modulo at period)))))))))

    ;; A part of `string` repeated without end both ways, starting at `from`. The `options` are
    ;; where it ends, then bounds.
    (define (xsubstring string from . options) (cycle 'xsubstring string from options))

    ;; Copies what `xsubstring` gives into `target` at `at`.
    (define (string-xcopy! target at string from . options)
      (string-copy! target at (cycle 'string-xcopy! string from options)))

    ;;; Walking

    ;; Calls `procedure` with each character and the result so far, which starts as `seed`.
    (define (string-fold procedure seed string . bounds)
      (expect-procedure 'string-fold procedure)
      (with-range 'string-fold string bounds (start end)
        (do ((at start (+ at 1)) (seed seed (procedure (string-ref string at) seed)))
            ((= at end) seed))))

    ;; `string-fold` from right to left.
    (define (string-fold-right procedure seed string . bounds)
      (expect-procedure 'string-fold-right procedure)
      (with-range 'string-fold-right string bounds (start end)
        (do ((at (- end 1) (- at 1)) (seed seed (procedure (string-ref string at) seed)))
            ((< at start) seed))))

    ;; Calls `procedure` on each index of `string`.
    (define (string-for-each-index procedure string . bounds)
      (expect-procedure 'string-for-each-index procedure)
      (with-range 'string-for-each-index string bounds (start end)
        (do ((at start (+ at 1))) ((= at end))
          (procedure at))))

    (define (map! who procedure string bounds)
      (expect-procedure who procedure)
      (with-range who string bounds (start end)
        (do ((at start (+ at 1))) ((= at end))
          (string-set! string at (procedure (string-ref string at))))))

    ;; Replaces each character by the result of `procedure` on it.
    (define (string-map! procedure string . bounds) (map! 'string-map! procedure string bounds))

    ;; Replaces each character by its `char-upcase`.
    (define (string-upcase! string . bounds) (map! 'string-upcase! char-upcase string bounds))

    ;; Replaces each character by its `char-downcase`.
    (define (string-downcase! string . bounds) (map! 'string-downcase! char-downcase string bounds))

    ;; Puts the first letter of each word in title case, and the others in lower case.
    (define (string-titlecase! string . bounds)
      (with-range 'string-titlecase! string bounds (start end)
        (let loop ((at start) (in-word? #f))
          (when (< at end)
            (let ((char (string-ref string at)))
              (string-set! string at (if in-word? (char-downcase char) (%char-titlecase char)))
              (loop (+ at 1) (char-alphabetic? char)))))))

    ;; A new string as `string-titlecase!` would leave it.
    (define (string-titlecase string . bounds)
      (with-range 'string-titlecase string bounds (start end)
        (let ((copy (substring string start end)))
          (string-titlecase! copy)
          copy)))

    ;; Reverses the characters in place.
    (define (string-reverse! string . bounds)
      (with-range 'string-reverse! string bounds (start end)
        (do ((i start (+ i 1)) (j (- end 1) (- j 1))) ((>= i j))
          (let ((char (string-ref string i)))
            (string-set! string i (string-ref string j))
            (string-set! string j char)))))

    ;; A new string of the characters, the last first.
    (define (string-reverse string . bounds)
      (with-range 'string-reverse string bounds (start end)
        (let ((copy (substring string start end)))
          (string-reverse! copy)
          copy)))

    ;;; Tools for writing string procedures

    (define (name-of who) (if (symbol? who) who 'string-parse-start+end))

    ;; Three values: what follows the bounds in `arguments`, the start, and the end.
    (define (string-parse-start+end who string arguments)
      (let* ((more? (more-than-two? arguments))
             (bounds (if more? (list (car arguments) (cadr arguments)) arguments)))
        (with-range (name-of who) string bounds (start end)
          (values (if more? (cddr arguments) '()) start end))))

    ;; Two values: the start and the end that `bounds` give.
    (define (string-parse-final-start+end who string bounds)
      (with-range (name-of who) string bounds (start end) (values start end)))

    ;; `(let-string-start+end (start end [rest]) who string arguments body …)` binds what
    ;; `string-parse-start+end` gives.
    (define-syntax let-string-start+end
      (syntax-rules ()
        ((_ (start end) who string arguments body ...)
         (let-values (((start end) (string-parse-final-start+end who string arguments))) body ...))
        ((_ (start end rest) who string arguments body ...)
         (let-values (((rest start end) (string-parse-start+end who string arguments))) body ...))))

    ;; Raises an error unless `start` and `end` select a part of `string`.
    (define (check-substring-spec who string start end)
      (%string-end (name-of who) string (list start end)))

    ;; Whether `start` and `end` select a part of `string`.
    (define (substring-spec-ok? string start end)
      (and (string? string) (exact-integer? start) (exact-integer? end)
           (<= 0 start end (string-length string))))

    ;; For each index of `pattern`, where a Knuth-Morris-Pratt search goes on after a mismatch
    ;; there, or -1. The `options` are an equality on characters, then bounds.
    (define (make-kmp-restart-vector pattern . options)
      (let ((same? (first-or char=? options)) (bounds (after-first options)))
        (with-range 'make-kmp-restart-vector pattern bounds (start end)
          (let ((restarts (make-vector (- end start) -1))
                (char-at (lambda (at) (string-ref pattern (+ start at)))))
            (let loop ((at 1) (border 0))
              (cond ((>= at (vector-length restarts)) restarts)
                    (else
                     (vector-set! restarts at (if (same? (char-at at) (char-at border))
                                                  (vector-ref restarts border)
                                                  border))
                     (loop (+ at 1)
                           (kmp-step pattern restarts (char-at at) border same? start)))))))))

    ;; How much of the pattern is matched after `char`, when `matched` characters were before it.
    (define (kmp-step pattern restarts char matched same? start)
      (cond ((negative? matched) 0)
            ((same? char (string-ref pattern (+ start matched))) (+ matched 1))
            (else (kmp-step pattern restarts char (vector-ref restarts matched) same? start))))

    ;; Searches on in `string`. It gives the index after a match, negated, or else how much is
    ;; matched at the end. The `options` are an equality, the pattern's start, then bounds.
    (define (string-kmp-partial-search pattern restarts string matched . options)
      (let ((same? (first-or char=? options))
            (pattern-start (first-or 0 (after-first options)))
            (bounds (after-first (after-first options))))
        (with-range 'string-kmp-partial-search string bounds (start end)
          (let loop ((at start) (matched matched))
            (cond ((= matched (vector-length restarts)) (- at))
                  ((= at end) matched)
                  (else (loop (+ at 1) (kmp-step pattern restarts (string-ref string at) matched
                                                 same? pattern-start))))))))))
