;;; Guile's regular expressions, in POSIX syntax. A match is a vector of the string and then, for
;;; the whole and for each group, a pair of its start and its end, which are -1 if it took no part.

(define-library (kont internal guile-regexp)
  (import (scheme base) (scheme case-lambda) (scheme write) (kont internal regexps)
          (only (kont primitives)
                %compile-posix %error %regexp-search %string-end %wrong-type
                bitwise-and bitwise-ior)
          (only (kont internal lists) expect-procedure)
          (only (kont internal text) expect-string))
  (export make-regexp regexp? regexp-exec
          regexp/basic regexp/extended regexp/icase regexp/newline regexp/notbol regexp/noteol
          regexp-match? match:count match:string match:start match:end match:substring
          match:prefix match:suffix string-match regexp-quote fold-matches list-matches
          regexp-substitute regexp-substitute/global)
  (begin
    ;; For `make-regexp`: the basic syntax, in which a group is `\(…\)`.
    (define regexp/basic 0)
    ;; For `make-regexp`: the extended syntax, which is the default.
    (define regexp/extended 1)
    ;; For `make-regexp`: ignore case.
    (define regexp/icase 2)
    ;; For `make-regexp`: `^` and `$` hold at each linefeed, and `.` and `[^…]` do not match one.
    (define regexp/newline 4)
    ;; For `regexp-exec`: `^` does not hold at the start.
    (define regexp/notbol 1)
    ;; For `regexp-exec`: `$` does not hold at the end.
    (define regexp/noteol 2)

    (define (has? flags flag) (positive? (bitwise-and flags flag)))

    (define cache (make-cache))

    ;; The compiled form of `pattern`. It may have no back references.
    (define (make-regexp pattern . flags)
      (expect-string 'make-regexp pattern)
      (let loop ((flags flags) (all regexp/extended))
        (cond ((null? flags) (cached cache (list pattern all) compile))
              ((eqv? (car flags) regexp/basic) (loop (cdr flags) (bitwise-and all -2)))
              ((exact-integer? (car flags)) (loop (cdr flags) (bitwise-ior all (car flags))))
              (else (%wrong-type 'make-regexp "a flag" (car flags))))))

    (define (compile pattern+flags)
      (let* ((flags (cadr pattern+flags))
             (program (%compile-posix (car pattern+flags) (has? flags regexp/extended)
                                      (has? flags regexp/icase) (has? flags regexp/newline))))
        (new-regexp #f program '())))

    (define (search who regexp string start flags)
      (unless (regexp? regexp) (%wrong-type who "a compiled regular expression" regexp))
      (unless (exact-integer? flags) (%wrong-type who "a flag" flags))
      (let* ((end (%string-end who string (list start)))
             (options (+ (if (has? flags regexp/notbol) not-at-line-start 0)
                         (if (has? flags regexp/noteol) not-at-line-end 0)))
             (positions (%regexp-search (regexp-program regexp) string start start end options)))
        (and positions
             (let ((match (make-vector (+ (quotient (vector-length positions) 2) 1) string)))
               (do ((slot 0 (+ slot 2)) (at 1 (+ at 1))) ((= at (vector-length match)) match)
                 (vector-set! match at (cons (or (vector-ref positions slot) -1)
                                             (or (vector-ref positions (+ slot 1)) -1))))))))

    ;; The longest of the first matches in `string` from `start` on, or `#f`.
    (define regexp-exec
      (case-lambda
        ((regexp string) (search 'regexp-exec regexp string 0 0))
        ((regexp string start) (search 'regexp-exec regexp string start 0))
        ((regexp string start flags) (search 'regexp-exec regexp string start flags))))

    ;; `regexp-exec` with a pattern that is a string.
    (define string-match
      (case-lambda
        ((pattern string) (string-match pattern string 0))
        ((pattern string start)
         (expect-string 'string-match pattern)
         (search 'string-match (make-regexp pattern) string start 0))))

    ;; A pattern that matches `string` itself.
    (define (regexp-quote string)
      (expect-string 'regexp-quote string)
      (let ((port (open-output-string)))
        (string-for-each
         (lambda (char)
           (case char
             ((#\* #\. #\\ #\^ #\$ #\[) (write-char #\\ port) (write-char char port))
             ((#\( #\) #\+ #\? #\{ #\} #\|) (write-string (list->string (list #\[ char #\])) port))
             (else (write-char char port))))
         string)
        (get-output-string port)))

    ;;; Matches

    (define (checked who match)
      (if (starts-as-match? match) match (%wrong-type who "a match" match)))

    ;; The start and the end of a group, or `#f` if it took no part.
    (define (span-of who match group)
      (let ((count (- (vector-length (checked who match)) 1)))
        (unless (and (exact-integer? group) (< -1 group count))
          (%error who 'out-of-range "the pattern has no such group:" group))
        (let ((span (vector-ref match (+ group 1))))
          (unless (span? span) (%wrong-type who "a match" match))
          (and (>= (car span) 0) span))))

    (define (group-or-whole group) (if (pair? group) (car group) 0))

    ;; One more than the number of groups.
    (define (match:count match) (- (vector-length (checked 'match:count match)) 1))

    ;; The string that was searched.
    (define (match:string match) (vector-ref (checked 'match:string match) 0))

    ;; The index at which the match or a group of it starts, or `#f` if that took no part.
    (define (match:start match . group)
      (let ((span (span-of 'match:start match (group-or-whole group)))) (and span (car span))))

    ;; The index at which the match or a group of it ends, or `#f`.
    (define (match:end match . group)
      (let ((span (span-of 'match:end match (group-or-whole group)))) (and span (cdr span))))

    ;; The text of the match or of a group of it, or `#f`.
    (define (match:substring match . group)
      (let ((span (span-of 'match:substring match (group-or-whole group))))
        (and span (substring (vector-ref match 0) (car span) (cdr span)))))

    ;; The text before the match.
    (define (match:prefix match)
      (substring (vector-ref (checked 'match:prefix match) 0) 0 (match:start match)))

    ;; The text after the match.
    (define (match:suffix match)
      (string-copy (vector-ref (checked 'match:suffix match) 0) (match:end match)))

    ;;; All matches

    (define (fold-over who regexp string seed step flags)
      (let ((regexp (if (string? regexp) (make-regexp regexp) regexp)))
        (expect-string who string)
        (unless (exact-integer? flags) (%wrong-type who "a flag" flags))
        ;; An empty match does not count where another has just ended.
        (let loop ((from 0) (last-end -1) (result seed))
          (let ((match (and (<= from (string-length string))
                            (search who regexp string from
                                    (if (zero? from) flags (bitwise-ior flags regexp/notbol))))))
            (cond ((not match) result)
                  ((and (= from last-end) (= (match:start match) (match:end match)))
                   (loop (+ from 1) last-end result))
                  (else (let ((end (match:end match))) (loop end end (step match result)))))))))

    ;; Calls `step` with each match and the result so far, which starts as `seed`. `regexp` may be
    ;; a string.
    (define (fold-matches regexp string seed step . flags)
      (expect-procedure 'fold-matches step)
      (fold-over 'fold-matches regexp string seed step (if (pair? flags) (car flags) 0)))

    ;; A list of all matches.
    (define (list-matches regexp string . flags)
      (reverse (fold-over 'list-matches regexp string '() cons (if (pair? flags) (car flags) 0))))

    ;;; Replacing

    (define (to-port-or-string who port write-to)
      (cond ((output-port? port) (write-to port))
            (port (%wrong-type who "an output port or #f" port))
            (else (let ((port (open-output-string))) (write-to port) (get-output-string port)))))

    (define (item-text who item match)
      (cond ((string? item) item)
            ((exact-integer? item) (span-of who match item) (match:substring match item))
            ((procedure? item) (item match))
            (else (%wrong-type who "a string, a group's number, a procedure, pre or post" item))))

    ;; Prints the items on `port`, or gives their text if that is `#f`. An item is a string, the
    ;; number of a group, or `pre` or `post` for the text before or after the match.
    (define (regexp-substitute port match . items)
      (define (text item)
        (case item
          ((pre) (match:prefix match))
          ((post) (match:suffix match))
          (else (item-text 'regexp-substitute item match))))
      (checked 'regexp-substitute match)
      (to-port-or-string 'regexp-substitute port
                         (lambda (port)
                           (for-each (lambda (item) (display (text item) port)) items))))

    ;; Like `regexp-substitute`, for all matches of `regexp`. An item may also be a procedure of the
    ;; match, `pre` is the text since the last match, and `post` goes on with the next.
    (define (regexp-substitute/global port regexp string . items)
      (define who 'regexp-substitute/global)
      (define (print-from start matches port)
        (if (null? matches)
            (write-string string port start)
            (let ((match (car matches)))
              (for-each (lambda (item)
                          (case item
                            ((pre) (write-string string port start (match:start match)))
                            ((post) (print-from (match:end match) (cdr matches) port))
                            (else (display (item-text who item match) port))))
                        items))))
      (let ((matches (reverse (fold-over who regexp string '() cons 0))))
        (to-port-or-string who port (lambda (port) (print-from 0 matches port)))))))
