;;; SRFI 130: strings with cursors. A cursor is an index, so what agrees with SRFI 13 is that SRFI's
;;; procedure. `bounds` stands for an optional start and end.

(define-library (srfi 130)
  (import (scheme base)
          (except (srfi 13) string-index string-index-right string-skip string-skip-right)
          (prefix (only (srfi 13) string-index string-index-right string-skip string-skip-right)
                  srfi-13:)
          (only (kont primitives) %error %string-end %wrong-type fixnum? string-search)
          (kont internal expect))
  (export string-cursor? string-cursor-start string-cursor-end string-cursor-next string-cursor-prev
          string-cursor-forward string-cursor-back
          (rename = string-cursor=?) (rename < string-cursor<?) (rename > string-cursor>?)
          (rename <= string-cursor<=?) (rename >= string-cursor>=?)
          string-cursor-diff string-cursor->index (rename string-cursor->index string-index->cursor)
          string-null? string-every string-any string-tabulate string-unfold string-unfold-right
          (rename string->list string->list/cursors) (rename string->vector string->vector/cursors)
          reverse-list->string string-join
          (rename string-ref string-ref/cursor) (rename substring substring/cursors)
          (rename string-copy string-copy/cursors)
          string-take string-take-right string-drop string-drop-right string-pad string-pad-right
          string-trim string-trim-right string-trim-both
          string-prefix-length string-suffix-length string-prefix? string-suffix?
          string-index string-index-right string-skip string-skip-right
          string-contains string-contains-right
          string-reverse string-concatenate string-concatenate-reverse string-fold string-fold-right
          (rename string-for-each-index string-for-each-cursor) (rename xsubstring string-replicate)
          string-count string-replace string-split string-filter
          (rename string-delete string-remove))
  (begin
    (define (size who string)
      (expect who string? "a string" string)
      (string-length string))

    (define (start-of bounds) (if (pair? bounds) (car bounds) 0))

    ;; Whether `object` may be a cursor.
    (define (string-cursor? object) (and (fixnum? object) (>= object 0)))

    ;; The cursor of the first character.
    (define (string-cursor-start string)
      (size 'string-cursor-start string)
      0)

    ;; The cursor after the last character.
    (define (string-cursor-end string) (size 'string-cursor-end string))

    ;; The cursor after `cursor`.
    (define (string-cursor-next string cursor)
      (+ (check-index 'string-cursor-next cursor 0 (- (size 'string-cursor-next string) 1)) 1))

    ;; The cursor before `cursor`.
    (define (string-cursor-prev string cursor)
      (- (check-index 'string-cursor-prev cursor 1 (size 'string-cursor-prev string)) 1))

    ;; The cursor `count` characters after `cursor`.
    (define (string-cursor-forward string cursor count)
      (let ((end (size 'string-cursor-forward string)))
        (check-index 'string-cursor-forward cursor 0 end)
        (+ cursor (check-index 'string-cursor-forward count 0 (- end cursor)))))

    ;; The cursor `count` characters before `cursor`.
    (define (string-cursor-back string cursor count)
      (check-index 'string-cursor-back cursor 0 (size 'string-cursor-back string))
      (- cursor (check-index 'string-cursor-back count 0 cursor)))

    ;; The number of characters from `start` up to `end`.
    (define (string-cursor-diff string start end)
      (check-range 'string-cursor-diff start end (size 'string-cursor-diff string))
      (- end start))

    ;; `cursor` itself, since cursors are indices.
    (define (string-cursor->index string cursor)
      (check-index 'string-cursor->index cursor 0 (size 'string-cursor->index string)))

    (define (from-left who find string test? bounds)
      (or (apply find string test? bounds) (%string-end who string bounds)))

    (define (from-right find string test? bounds)
      (let ((index (apply find string test? bounds))) (if index (+ index 1) (start-of bounds))))

    ;; The cursor of the first character that satisfies `test?`, or else the end.
    (define (string-index string test? . bounds)
      (from-left 'string-index srfi-13:string-index string test? bounds))
    (declare string-index returns)

    ;; The cursor of the first character that fails `test?`, or else the end.
    (define (string-skip string test? . bounds)
      (from-left 'string-skip srfi-13:string-skip string test? bounds))

    ;; The cursor after the last character that satisfies `test?`, or else the start.
    (define (string-index-right string test? . bounds)
      (from-right srfi-13:string-index-right string test? bounds))

    ;; The cursor after the last character that fails `test?`, or else the start.
    (define (string-skip-right string test? . bounds)
      (from-right srfi-13:string-skip-right string test? bounds))

    ;; The last cursor at which `pattern` stands in `string`, or `#f`. The bounds of `pattern` may
    ;; follow those of `string`.
    (define (string-contains-right string pattern . bounds)
      (let* ((more? (> (length bounds) 2))
             (own (if more? (list (car bounds) (cadr bounds)) bounds))
             (other (if more? (cddr bounds) '()))
             (end (%string-end 'string-contains-right string own))
             (start (start-of own))
             (reversed (let ((end (%string-end 'string-contains-right pattern other)))
                         (string-reverse pattern (start-of other) end))))
        ;; The part that is searched doubles, so the cost follows the distance to the match.
        (let loop ((width (+ 32 (* 2 (string-length reversed)))))
          (let* ((from (max start (- end width)))
                 (found (string-search (string-reverse string from end) reversed)))
            (cond (found (- end found (string-length reversed)))
                  ((= from start) #f)
                  (else (loop (* 2 width))))))))

    ;; A list of the parts of `string` between its `delimiter`s, or of its characters if that is
    ;; empty. The `options` are a grammar as for `string-join`, the most splits or `#f`, and bounds.
    (define (string-split string delimiter . options)
      (let* ((grammar (if (pair? options) (car options) 'infix))
             (options (if (pair? options) (cdr options) '()))
             (limit (and (pair? options) (car options)))
             (bounds (if (pair? options) (cdr options) '()))
             (end (%string-end 'string-split string bounds))
             (start (start-of bounds))
             (width (size 'string-split delimiter)))
        (define (next-cut from)
          (if (= width 0)
              (and (< (+ from 1) end) (+ from 1))
              (string-search string delimiter from end)))
        (define (without-empty-first parts unwanted?)
          (if (and unwanted? (pair? parts) (string-null? (car parts))) (cdr parts) parts))
        (unless (memq grammar '(infix strict-infix prefix suffix))
          (%wrong-type 'string-split "infix, strict-infix, prefix or suffix" grammar))
        (when limit (expect-count 'string-split limit))
        (cond ((< start end)
               (let loop ((from start) (count 0) (parts '()))
                 (let* ((cut (and (not (eqv? count limit)) (next-cut from)))
                        (parts (cons (substring string from (or cut end)) parts)))
                   (if cut
                       (loop (+ cut width) (+ count 1) parts)
                       (without-empty-first (reverse (without-empty-first parts
                                                                          (eq? grammar 'suffix)))
                                            (eq? grammar 'prefix))))))
              ((eq? grammar 'strict-infix)
               (%error 'string-split 'out-of-range "strict-infix needs a string that is not empty"))
              (else '()))))))
