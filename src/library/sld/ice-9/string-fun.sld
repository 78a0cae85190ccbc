;;; Guile's helpers for cutting strings. One that takes `receiver` calls it with the parts.

(define-library (ice-9 string-fun)
  (import (scheme base) (only (kont) string-search) (only (kont primitives) %error)
          (only (srfi 13) string-concatenate-reverse string-index string-index-right string-prefix?
                string-suffix? string-trim string-trim-both string-trim-right))
  (export string-replace-substring (rename string-prefix? string-prefix=?) string-prefix-predicate
          split-after-char split-before-char split-discarding-char
          split-after-char-last split-before-char-last split-discarding-char-last
          (rename split-after-char split-after-predicate)
          (rename split-before-char split-before-predicate)
          (rename split-discarding-char split-discarding-predicate)
          separate-fields-after-char separate-fields-before-char separate-fields-discarding-char
          (rename string-trim-both sans-surrounding-whitespace)
          (rename string-trim sans-leading-whitespace)
          (rename string-trim-right sans-trailing-whitespace)
          has-trailing-newline? sans-final-newline)
  (begin
    ;; A new string in which `new` stands for each occurrence of `old`.
    (define (string-replace-substring string old new)
      (when (equal? old "")
        (%error 'string-replace-substring 'out-of-range "the text to replace is empty:" old))
      (let loop ((start 0) (parts '()))
        (let ((found (string-search string old start)))
          (if found
              (loop (+ found (string-length old)) (cons new (cons (substring string start found) parts)))
              (string-concatenate-reverse parts (string-copy string start))))))

    ;; A procedure that tells whether its first string starts its second, as `same?` compares them.
    (define (string-prefix-predicate same?)
      (lambda (prefix string)
        (and (<= (string-length prefix) (string-length string))
             (same? prefix (substring string 0 (string-length prefix))))))

    ;; The first part ends `before` characters past `found`, and the second starts `after` past it.
    (define (cut string found before after receiver)
      (receiver (substring string 0 (+ found before)) (string-copy string (+ found after))))

    (define (cut-first char string before after receiver)
      (let ((found (string-index string char)))
        (if found (cut string found before after receiver) (receiver string ""))))

    ;; Cuts `string` after the first `char`.
    (define (split-after-char char string receiver) (cut-first char string 1 1 receiver))

    ;; Cuts `string` before the first `char`.
    (define (split-before-char char string receiver) (cut-first char string 0 0 receiver))

    ;; Cuts `string` around the first `char`.
    (define (split-discarding-char char string receiver) (cut-first char string 0 1 receiver))

    ;; Cuts `string` after the last `char`.
    (define (split-after-char-last char string receiver)
      (cut string (or (string-index-right string char) -1) 1 1 receiver))

    ;; Cuts `string` before the last `char`.
    (define (split-before-char-last char string receiver)
      (cut string (or (string-index-right string char) 0) 0 0 receiver))

    ;; Cuts `string` around the last `char`.
    (define (split-discarding-char-last char string receiver)
      (let ((found (string-index-right string char)))
        (if found (cut string found 0 1 receiver) (receiver string ""))))

    (define (separate char string before after receiver)
      (let loop ((start 0) (from 0) (fields '()))
        (let ((found (string-index string char from)))
          (if found
              (loop (+ found after) (+ found 1) (cons (substring string start (+ found before)) fields))
              (apply receiver (reverse (cons (string-copy string start) fields)))))))

    ;; Cuts `string` after each `char`.
    (define (separate-fields-after-char char string receiver) (separate char string 1 1 receiver))

    ;; Cuts `string` before each `char`.
    (define (separate-fields-before-char char string receiver) (separate char string 0 0 receiver))

    ;; Cuts `string` around each `char`.
    (define (separate-fields-discarding-char char string receiver)
      (separate char string 0 1 receiver))

    ;; Whether `string` ends in a newline.
    (define (has-trailing-newline? string) (string-suffix? "\n" string))

    ;; `string` without one newline at its end.
    (define (sans-final-newline string)
      (if (has-trailing-newline? string) (substring string 0 (- (string-length string) 1)) string))))
