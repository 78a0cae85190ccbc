;;; Guile's procedures on strings and symbols, where they are not those of R7RS or SRFI 13.

(define-library (kont internal guile-strings)
  (import (except (kont primitives) symbol? string-upcase string-downcase string-reverse
                  number->string)
          (prefix (only (kont primitives) number->string symbol?) standard-) (kont syntax)
          (kont internal expect) (only (kont internal lists) map)
          (only (kont internal text) expect-string) (only (kont) call-with-output-string)
          (only (srfi 13) string-downcase! string-index string-index-right string-reverse!
                string-titlecase! string-upcase!)
          (only (srfi 14) char-set?))
  (export symbol? keyword? symbol->keyword keyword->symbol symbol-append symbol list->symbol
          (rename string->uninterned-symbol make-symbol) symbol-interned? string-ci->symbol
          symbol-prefix-proc object->string number->string string-split
          (rename string-index-right string-rindex) string-upcase string-downcase
          (rename titlecase string-titlecase) string-reverse
          (rename titlecase string-capitalize) (rename string-titlecase! string-capitalize!)
          (rename part substring) (rename part substring/shared) (rename part substring/copy)
          (rename part substring/read-only) substring-fill! substring-move! string-utf8-length
          string-normalize-nfc string-normalize-nfd string-normalize-nfkc string-normalize-nfkd
          char-general-category (rename %char-titlecase char-titlecase))
  (begin
    ;;; Symbols

    ;; Whether `object` is a symbol, which a keyword is not.
    (define (symbol? object) (and (standard-symbol? object) (not (keyword? object))))

    ;; The symbol whose name joins those of the symbols.
    (define (symbol-append . symbols)
      (string->symbol
       (apply string-append
              (map (lambda (symbol)
                     (expect 'symbol-append symbol? "a symbol" symbol)
                     (symbol->string symbol))
                   symbols))))

    ;; The symbol whose name is this list of characters.
    (define (list->symbol characters) (string->symbol (list->string characters)))

    ;; The symbol whose name is these characters.
    (define (symbol . characters) (list->symbol characters))

    ;; Whether `string->symbol` gives `symbol` for its name.
    (define (symbol-interned? symbol)
      (expect 'symbol-interned? symbol? "a symbol" symbol)
      (not (gensym? symbol)))

    ;; The same as `string->symbol`.
    (define string-ci->symbol string->symbol)

    ;; A procedure that puts `prefix` before the name of a symbol.
    (define (symbol-prefix-proc prefix) (lambda (symbol) (symbol-append prefix symbol)))

    ;;; Strings

    ;; What `print`, or `write`, prints for `object`.
    (define object->string
      (case-lambda
        ((object) (object->string object write))
        ((object print) (call-with-output-string (lambda (port) (print object port))))))

    ;; The text of `number` as Guile writes it.
    (define number->string
      (case-lambda
        ((number) (if (fixnum? number) (standard-number->string number) (%%number->string number)))
        ((number radix)
         (if (eqv? radix 10) (number->string number) (standard-number->string number radix)))))

    ;; A list of the parts of `string` between the separators, empty ones included. A separator is a
    ;; string, a character, a set of them or a predicate. With none, it is a list of the words.
    (define string-split
      (case-lambda
        ((string) (%%delete "" (string-split string char-whitespace?)))
        ((string separator)
         (expect-string 'string-split string)
         (cond ((equal? separator "")
                (%error 'string-split 'out-of-range "the separator is empty:" separator))
               ((string? separator)
                (split string string-search separator (string-length separator)))
               ((or (char? separator) (procedure? separator) (char-set? separator))
                (split string string-index separator 1))
               (else (%wrong-type 'string-split "a separator" separator))))))

    (define (split string search separator width)
      (let loop ((start 0))
        (let ((found (search string separator start)))
          (if found
              (cons (substring string start found) (loop (+ found width)))
              (list (string-copy string start))))))

    (define (changed-copy who change! string bounds)
      (expect-string who string)
      (let ((copy (string-copy string))) (apply change! copy bounds) copy))

    ;; A copy of `string` with each character, or those between the bounds, in upper case.
    (define (string-upcase string . bounds) (changed-copy 'string-upcase string-upcase! string bounds))

    ;; The same in lower case.
    (define (string-downcase string . bounds)
      (changed-copy 'string-downcase string-downcase! string bounds))

    ;; The same with the first letter of each word in upper case, and the others in lower case.
    (define (titlecase string . bounds)
      (changed-copy 'string-titlecase string-titlecase! string bounds))

    ;; A copy of `string` with its characters, or those between the bounds, in reverse order.
    (define (string-reverse string . bounds)
      (changed-copy 'string-reverse string-reverse! string bounds))

    ;; A new string of the characters from `start` up to `end`, or to the end.
    (define part
      (case-lambda ((string start) (string-copy string start))
                   ((string start end) (substring string start end))))

    ;; Stores `char` from `start` up to `end`.
    (define (substring-fill! string start end char) (string-fill! string char start end))

    ;; Copies the characters of `source` from `start` up to `end` into `target`, from `at` on.
    (define (substring-move! source start end target at) (string-copy! target at source start end))

    ;; The number of bytes that `string` takes in UTF-8.
    (define (string-utf8-length string) (bytevector-length (string->utf8 string)))))
