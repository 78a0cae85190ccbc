;;; SRFI 115: regular expressions that are written as lists. `re` is such a list, an SRE, or a
;;; compiled regular expression, and `bounds` stands for an optional start and end. Of the matches
;;; that start first, the longest is taken, unless the pattern has a non-greedy part. There are no
;;; look-around assertions, back references, `bog` or `eog`.

(define-library (srfi 115)
  (import (scheme base) (kont internal regexps)
          (only (srfi 14) char-set? char-set-fold)
          (only (kont primitives)
                %compile-sre %error %regexp-search %string-end %wrong-type string-concatenate)
          (only (kont internal lists) expect-procedure)
          (only (kont internal text) expect-string))
  (export regexp rx regexp? valid-sre? regexp->sre char-set->sre
          regexp-matches regexp-matches? regexp-search regexp-fold regexp-extract regexp-split
          regexp-partition regexp-replace regexp-replace-all
          regexp-match? regexp-match-count regexp-match-submatch regexp-match-submatch-start
          regexp-match-submatch-end regexp-match->list)
  (begin
    ;;; Patterns

    (define cache (make-cache))

    (define (compiled who re)
      (if (regexp? re)
          re
          (cached cache re
                  (lambda (sre)
                    (let-values (((program names) (%compile-sre who sre)))
                      (new-regexp sre program names))))))

    ;; The compiled form of `re`.
    (define (regexp re) (compiled 'regexp re))

    ;; `(rx sre …)` is the compiled sequence of the SREs, which are quasiquoted.
    (define-syntax rx
      (syntax-rules ()
        ((_ sre ...) (regexp (quasiquote (: sre ...))))))

    ;; Whether `regexp` accepts `object`.
    (define (valid-sre? object)
      (guard (refusal ((error-object? refusal) #f))
        (regexp? (regexp object))))

    ;; An SRE for `re`.
    (define (regexp->sre re)
      (or (regexp-source (compiled 'regexp->sre re))
          (%wrong-type 'regexp->sre "a regular expression that was made from an SRE" re)))

    ;; An SRE for the members of `set`, made only of lists, symbols and characters.
    (define (char-set->sre set)
      (define (add char ends)
        (if (and (pair? ends) (= (char->integer char) (+ (char->integer (car ends)) 1)))
            (cons char (cdr ends))
            (cons char (cons char ends))))
      (unless (char-set? set) (%wrong-type 'char-set->sre "a character set" set))
      (cons '/ (reverse (char-set-fold add '() set))))

    ;;; Matches

    (define (positions-of who match)
      (if (match? match) (match-positions match) (%wrong-type who "a match" match)))

    ;; The number of submatches in the pattern, whether they took part or not.
    (define (regexp-match-count match)
      (- (quotient (vector-length (positions-of 'regexp-match-count match)) 2) 1))

    ;; The index of a submatch's start among the positions. Of several with one name, it is the
    ;; first that took part.
    (define (slot-of who match field)
      (let ((positions (positions-of who match)))
        (cond ((and (exact-integer? field) (< -1 (* 2 field) (vector-length positions)))
               (* 2 field))
              ((and (symbol? field) (memq field (match-names match)))
               (let search ((names (match-names match)) (slot 2))
                 (if (and (eq? (car names) field)
                          (or (vector-ref positions slot) (not (memq field (cdr names)))))
                     slot
                     (search (cdr names) (+ slot 2)))))
              (else (%error who 'out-of-range "the pattern has no such submatch:" field)))))

    (define (text-at string positions slot)
      (let ((start (vector-ref positions slot)))
        (and start (substring string start (vector-ref positions (+ slot 1))))))

    (define (submatch who match field)
      (let ((slot (slot-of who match field)))
        (text-at (match-string match) (match-positions match) slot)))

    ;; The text of the submatch with the number or the name `field`, or `#f` if it took no part.
    ;; Number 0 is the whole match.
    (define (regexp-match-submatch match field) (submatch 'regexp-match-submatch match field))

    ;; The index at which that submatch starts, or `#f`.
    (define (regexp-match-submatch-start match field)
      (let ((slot (slot-of 'regexp-match-submatch-start match field)))
        (vector-ref (match-positions match) slot)))

    ;; The index at which that submatch ends, or `#f`.
    (define (regexp-match-submatch-end match field)
      (let ((slot (slot-of 'regexp-match-submatch-end match field)))
        (vector-ref (match-positions match) (+ slot 1))))

    ;; A list of the texts of the whole match and of all submatches.
    (define (regexp-match->list match)
      (let ((positions (positions-of 'regexp-match->list match)))
        (do ((slot (- (vector-length positions) 2) (- slot 2))
             (texts '() (cons (text-at (match-string match) positions slot) texts)))
            ((negative? slot) texts))))

    ;;; Searching

    ;; Compiles `re`, and checks and binds the bounds. An end of `#f` is the string's own.
    (define-syntax with-subject
      (syntax-rules ()
        ((_ who re string bounds (start end) body ...)
         (let* ((re (compiled who re))
                (end (if (and (null? bounds) (string? string))
                         (string-length string)
                         (%string-end who string (without-false-end bounds))))
                (start (if (pair? bounds) (car bounds) 0)))
           body ...))))

    (define (without-false-end bounds)
      (if (and (pair? bounds) (equal? (cdr bounds) '(#f))) (list (car bounds)) bounds))

    (define (as-match re string positions)
      (and positions (make-match string positions (regexp-names re))))

    ;; The match of `re` with all of `string`, or `#f`.
    (define (regexp-matches re string . bounds)
      (with-subject 'regexp-matches re string bounds (start end)
        (as-match re string (%regexp-search (regexp-program re) string start start end whole))))

    ;; Whether `re` matches all of `string`.
    (define (regexp-matches? re string . bounds)
      (with-subject 'regexp-matches? re string bounds (start end)
        (let ((options (+ whole without-submatches)))
          (vector? (%regexp-search (regexp-program re) string start start end options)))))

    ;; The first match of `re` within `string`, or `#f`.
    (define (regexp-search re string . bounds)
      (with-subject 'regexp-search re string bounds (start end)
        (as-match re string (%regexp-search (regexp-program re) string start start end 0))))

    ;; Calls `step` with the end of the last match, the positions of the next and the result so far.
    ;; Then it calls `finish` with the end of the last match and the result. No search starts at the
    ;; end of the text.
    (define (fold-positions re string start end options step result finish)
      (let loop ((last start) (from start) (result result))
        (let ((found (and (< from end)
                          (%regexp-search (regexp-program re) string start from end options))))
          (if found
              (let ((next (vector-ref found 1)))
                (loop next (if (= next (vector-ref found 0)) (+ next 1) next)
                      (step last found result)))
              (finish last result)))))

    ;; Calls `step` on each match with the end of the one before, the match, `string` and the result
    ;; so far, which starts as `seed`. The `options` are a procedure that is called likewise after
    ;; the last match, with `#f` for the match, and then bounds.
    (define (regexp-fold re step seed string . options)
      (let ((finish (if (pair? options) (car options) (lambda (last match string result) result)))
            (bounds (if (pair? options) (cdr options) '())))
        (expect-procedure 'regexp-fold step finish)
        (with-subject 'regexp-fold re string bounds (start end)
          (fold-positions re string start end 0
                          (lambda (last found result)
                            (step last (as-match re string found) string result))
                          seed
                          (lambda (last result) (finish last #f string result))))))

    ;; The texts between the matches that are not empty, or those matches, or both in turn.
    (define (pieces who re string bounds gaps? matches?)
      (with-subject who re string bounds (start end)
        (let ((gap (lambda (from to texts)
                     (if gaps? (cons (substring string from to) texts) texts))))
          ;; The result so far is the start of the current gap, in front of the texts.
          (fold-positions
           re string start end without-submatches
           (lambda (last found result)
             (let ((from (vector-ref found 0)) (to (vector-ref found 1)))
               (if (= from to)
                   result
                   (let ((texts (gap (car result) from (cdr result))))
                     (cons to (if matches? (cons (substring string from to) texts) texts))))))
           (list start)
           (lambda (last result)
             (reverse (if (and matches? (= (car result) end) (pair? (cdr result)))
                          (cdr result)
                          (gap (car result) end (cdr result)))))))))

    ;; A list of the texts of all matches that are not empty.
    (define (regexp-extract re string . bounds) (pieces 'regexp-extract re string bounds #f #t))

    ;; A list of the texts around the matches that are not empty.
    (define (regexp-split re string . bounds) (pieces 'regexp-split re string bounds #t #f))

    ;; The texts of `regexp-split` and of `regexp-extract` in turn, less an empty one after the last
    ;; match.
    (define (regexp-partition re string . bounds) (pieces 'regexp-partition re string bounds #t #t))

    ;;; Replacing

    ;; Puts the texts that `new` stands for in front of `texts`, the last first.
    (define (substitute who new match start end texts)
      (let ((string (match-string match)) (positions (match-positions match)))
        (let add ((new new) (texts texts))
          (cond ((string? new) (cons new texts))
                ((eq? new 'pre) (cons (substring string start (vector-ref positions 0)) texts))
                ((eq? new 'post) (cons (substring string (vector-ref positions 1) end) texts))
                ((or (exact-integer? new) (symbol? new))
                 (cons (or (submatch who match new) "") texts))
                ((procedure? new)
                 (let ((text (new match))) (expect-string who text) (cons text texts)))
                ((list? new)
                 (do ((new new (cdr new)) (texts texts (add (car new) texts))) ((null? new) texts)))
                (else (%wrong-type who "a string, a submatch, a procedure or a list" new))))))

    (define (joined string last end texts)
      (string-concatenate (reverse (cons (substring string last end) texts))))

    ;; `string` with its first match replaced by `new`: a string, the number or name of a submatch,
    ;; `pre`, `post`, a procedure of the match, or a list of these. The `options` are bounds, and
    ;; then the number of matches to pass over.
    (define (regexp-replace re string new . options)
      (let* ((count? (= (length options) 3))
             (bounds (if count? (list (car options) (cadr options)) options))
             (count (if count? (list-ref options 2) 0)))
        (unless (and (exact-integer? count) (>= count 0))
          (%wrong-type 'regexp-replace "an exact nonnegative integer" count))
        (with-subject 'regexp-replace re string bounds (start end)
          (let search ((from start) (count count))
            (let ((found (and (<= from end)
                              (%regexp-search (regexp-program re) string start from end 0))))
              (cond ((not found) (substring string start end))
                    ((positive? count)
                     (search (max (vector-ref found 1) (+ (vector-ref found 0) 1)) (- count 1)))
                    (else
                     (let ((before (substring string start (vector-ref found 0))))
                       (joined string (vector-ref found 1) end
                               (substitute 'regexp-replace new (as-match re string found) start end
                                           (list before)))))))))))

    ;; Like `regexp-replace`, for all matches.
    (define (regexp-replace-all re string new . bounds)
      (with-subject 'regexp-replace-all re string bounds (start end)
        (fold-positions re string start end (if (string? new) without-submatches 0)
                        (lambda (last found texts)
                          (substitute 'regexp-replace-all new (as-match re string found) start end
                                      (cons (substring string last (vector-ref found 0)) texts)))
                        '()
                        (lambda (last texts) (joined string last end texts)))))))
