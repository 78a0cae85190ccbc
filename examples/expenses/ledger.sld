;;; Payments from bank statements, and their totals. An amount is exact, so no cent is lost.

(define-library (ledger)
  (import (scheme base) (srfi 1) (srfi 19) (srfi 115) (srfi 132) (kont csv))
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
      `((food . ,(rx (w/nocase (or "bakery" "café" (: "market" eow)))))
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

    ;; The payments in a statement with the columns date, payee and amount. `name` is for errors.
    (define (read-payments port name)
      (define (field key record)
        (cdr (or (assq key record) (error (string-append name " has no column") key))))
      (define (record->payment record)
        (let ((date (string->date (field 'date record) "~Y-~m-~d"))
              (amount (field 'amount record)))
          (make-payment (date->string date "~Y-~m")
                        (category-of (field 'payee record))
                        (or (parse-amount amount)
                            (error (string-append name " has an amount that is no number:") amount)))))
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
