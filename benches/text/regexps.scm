;; Searches a log of 40,000 lines, with and without a wide character. `regexps.py` does the same.
(import (scheme base) (scheme write) (srfi 13) (srfi 115))

(define (line n)
  (string-append "2024-03-" (number->string (+ 10 (modulo n 19))) " 10.0." (number->string n)
                 ".7 GET /shop/item?id=" (number->string (* n 7919)) " took "
                 (number->string (modulo (* n 31) 997)) " ms for the customer"
                 (if (zero? (modulo n 10)) " ann@example.org" " who is unknown")
                 (if (= n 150) " PANIC" "")))

(define (report number) (write number) (newline))

(define (search lines)
  (let ((text (string-join lines "\n"))
        (number (rx (+ (/ "09"))))
        (entry (rx bos ($ (+ (~ " "))) " " ($ (+ (~ " "))) " GET " ($ (+ (~ " "))) " took "
                   ($ (+ (/ "09"))))))
    (report (length (regexp-extract "PANIC" text)))
    (report (length (regexp-extract '(or "POST" "GET" "PUT") text)))
    (report (length (regexp-extract 'word text)))
    (report (length (regexp-extract '(: (+ (/ "az")) "@" (+ (/ "az" ".."))) text)))
    (report (length (regexp-split '(+ space) text)))
    (report (string-length (regexp-replace-all number text "#")))
    (report (string-length (regexp-replace-all '(: ($ (+ (/ "az"))) "=" ($ (+ (/ "09")))) text
                                               '(2 ":" 1))))
    (report (do ((lines lines (cdr lines))
                 (sum 0 (let ((match (regexp-search entry (car lines))))
                          (+ sum (string->number (regexp-match-submatch match 4))))))
                ((null? lines) sum)))))

(define lines
  (let ((some (do ((n 199 (- n 1)) (some '() (cons (line n) some))) ((negative? n) some))))
    (apply append (make-list 200 some))))

(search lines)
(search (cons (string-append (car lines) " →") (cdr lines)))
