#!chezscheme
;; `pretty-print` lays data and code out as Chez Scheme does.
(import (chezscheme))
(define row '(alpha beta gamma delta epsilon zeta eta))
(for-each pretty-print
          `((let ((x 1)) (cond (x 'one) (else `(two ,x))))
            ,(iota 30)
            (f ,row ,row)
            (longer ,row ,row)
            (define (f x) (let loop ((a ,row) (b ,row)) (if ,row ,row (case a ((1 2) b)))))
            ,(list->vector (append row row))))
(parameterize ((print-brackets #f) (pretty-line-length 20))
  (pretty-print '(let ((first 1) (second 2)) (list first second))))
