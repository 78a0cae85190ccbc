;;; The tests of ledger.sld. The status is 0 if they all pass.

(import (scheme base) (srfi 64) (ledger))

(define (payments text) (read-payments (open-input-string text) "the statement"))

(test-begin "ledger")

(test-group "amounts"
  (test-eqv 25001/20 (parse-amount "1,250.05"))
  (test-eqv -3 (parse-amount "-3"))
  (test-eqv "a decimal comma is not taken for a separator of thousands" #f (parse-amount "12,50")))

(test-group "categories"
  (test-eq 'food (category-of "CAFÉ Luna"))
  (test-eq 'travel (category-of "Night bus 12"))
  (test-eq "only whole words count" 'other (category-of "Business Current")))

(test-group "statements"
  (test-equal '((payments . 3) (total . 5.3)
                (months (|2024-01| (food . 0.3)) (|2024-02| (other . 5.0))))
    (summary (payments "Date,Payee,Amount
                        2024-02-01, X, 5
                        2024-01-02, Bakery, 0.10
                        2024-01-09, Café, 0.20")))
  (test-equal '((payments . 0) (total . 0.0) (months)) (summary (payments "")))
  (test-error (payments "date,payee\n2024-01-02,Bakery"))
  (test-error (payments "date,payee,amount\n2024-02-30,Bakery,1")))

(test-end "ledger")
(test-exit)
