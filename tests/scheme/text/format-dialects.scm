;; Where Chez and Guile print differently, each one's `format` does as it does there.
(import (scheme base) (scheme write)
        (prefix (only (chezscheme) format) chez-)
        (prefix (ice-9 format) guile-))

(define (both . arguments)
  (display (apply chez-format #f arguments))
  (display " / ")
  (display (apply guile-format #f arguments))
  (newline))

(both "~,2f ~,0f" 2.675 10.5)    ; expect: 2.67 10. / 2.68 11.
(both "~,20f" 1/3)               ; expect: 0.33333333333333330### / 0.33333333333333330000
(both "~5f ~5f" 0.314159 1.0001) ; expect: .3142   1.0 / 0.314 1.000
(both "~,1e ~g|" 9.99 1.5)       ; expect: 1.0e+1 1.5| / 10.0E+0 1.5    |
(both "~8,2f|" +inf.0)           ; expect:   +inf.0| /  +inf.0 |
(both "~x" 255)                  ; expect: FF / ff
(both "~r" 1200)                 ; expect: twelve hundred / one thousand, two hundred
(both "~:r" 1000000001)          ; expect: 1,000,000,001st / one billion first
(both "abc~3t|~tx")              ; expect: abc | x / abc|x
(both "~:c" #\newline)           ; expect: <newline> / ^J
(both "~p." 1.0)                 ; expect: s. / .
(both "~:(ab ~a~)" "cd")         ; expect: Ab Cd / AB Cd
(both "~@[x~]~a" 1 2)            ; expect: x1 / x2

(display (guile-format #t "~a " 'used 'ignored))  ; expect: used #t
(newline)
(chez-format #f "~a" 'used 'refused)              ; expect error: other
