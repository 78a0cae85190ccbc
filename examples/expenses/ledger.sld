;;; Payments from bank statements, and their totals. An amount is exact, so no cent is lost.

(define-library (ledger)
  (import (scheme base) (scheme char) (srfi 1) (only (srfi 13) string-trim-both) (srfi 19)
          (srfi 115) (srfi 132) (kont csv))
  (export read-payments payment-month payment-category payment-amount
          category-of parse-amount summary)
  (begin
    (define-record-type payment
      (make-payment month category amount)
      payment?
      (month payment-month)
      (category payment-category)
      (amount payment-amount))

    ;; The first category whose pattern is in the name of the payee wins.
    (define categories
      `((food . ,(rx (w/nocase (or "bakery" "café" "cafe" (: "market" eow)))))
        (travel . ,(rx (w/nocase bow (or "rail" "taxi" (: "bus" eow)))))
        (home . ,(rx (w/nocase (word (or "rent" "power" "water")))))))

    (define (category-of payee)
      (let ((entry (find (lambda (entry) (regexp-search (cdr entry) payee)) categories)))
        (if entry (car entry) 'other)))

    (define amount-pattern
      (rx (? "-") (or (+ (/ "09")) (: (** 1 3 (/ "09")) (+ "," (= 3 (/ "09")))))
          (? "." (+ (/ "09")))))

    ;; The number in a text such as "1,250.00", or `#f`.
    (define (parse-amount text)
      (and (regexp-matches? amount-pattern text)
           (string->number (string-append "#e" (regexp-replace-all "," text "")))))

    ;; The year and the month of a text such as "2024-01-31", or `#f` if that is no date.
    (define (parse-month text)
      (and (regexp-matches? (rx (= 4 num) (= 2 "-" (= 2 num))) text)
           (guard (error ((error-object? error) #f))
             (date->string (string->date text "~Y-~m-~d") "~Y-~m"))))

    (define (same-name? a b) (string-ci=? (symbol->string a) (symbol->string b)))

    ;; The payments in a statement with the columns date, payee and amount. `name` is for errors.
    (define (read-payments port name)
      (define (refuse problem object) (error (string-append name " has " problem) object))
      (define (record->payment record)
        (define (field key)
          (string-trim-both (cdr (or (assoc key record same-name?) (refuse "no column" key)))))
        (let ((date (field 'date)) (amount (field 'amount)))
          (make-payment (or (parse-month date) (refuse "a date that is not YYYY-MM-DD:" date))
                        (category-of (field 'payee))
                        (or (parse-amount amount) (refuse "an amount that is no number:" amount)))))
      (map record->payment (csv-read-records port)))

    ;; An association list from each name that `name-of` gives, in order, to what `describe` says
    ;; of the payments with that name.
    (define (group name-of describe payments)
      (map (lambda (name)
             (cons (string->symbol name)
                   (describe (filter (lambda (it) (string=? (name-of it) name)) payments))))
           (list-sort string<? (delete-duplicates (map name-of payments)))))

    ;; JSON has no fractions.
    (define (total payments) (inexact (fold + 0 (map payment-amount payments))))

    (define (by-category payments)
      (group (lambda (payment) (symbol->string (payment-category payment))) total payments))

    ;; The totals, in the form that `json-write` takes.
    (define (summary payments)
      `((payments . ,(length payments))
        (total . ,(total payments))
        (months . ,(group payment-month by-category payments))))))
