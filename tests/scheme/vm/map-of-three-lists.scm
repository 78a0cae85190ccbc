;; `map` over three lists ends with the shortest, checks each end, and may be entered again.
(include "../show.scm")

(define (zip3 a b c) (map list a b c))
(do ((i 0 (+ i 1))) ((= i 300)) (zip3 '(1 2) '(3 4) '(5 6)))
(show (zip3 '(1 2) '(3 4) '(5 6)))            ; expect: ((1 3 5) (2 4 6))
(show (zip3 '(1 2) '(3) (circular-list 5)))   ; expect: ((1 3 5))
(show (zip3 '() '() '()))                     ; expect: ()
(show-error (zip3 '(1) '(3) '(5 . 6)))        ; expect: map: expected a list, got 6

(define (twice)
  (let* ((again #f)
         (pause (lambda (x) (call/cc (lambda (k) (set! again k) x))))
         (result (map (lambda (a b c) (+ (if (= a 2) (pause a) a) b c)) '(1 2 3) '(0 0 0) '(0 0 0 0))))
    (if (eqv? (cadr result) 2)
        (begin (set-car! result 'changed) (again 20))
        result)))
(do ((i 0 (+ i 1))) ((= i 300)) (twice))
(show (twice))  ; expect: (1 20 3)
