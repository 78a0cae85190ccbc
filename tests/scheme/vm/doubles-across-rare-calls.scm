;; Unboxed flonums keep their values across a primitive that a loop seldom calls.
(include "../show.scm")

(define (sums n)
  (let loop ((i 0) (a 0.) (b 1.) (c 2.) (marks '()))
    (if (= i n)
        (list a b c marks)
        (loop (+ i 1) (+ a 1.) (+ b 2.) (+ c .5)
              (if (= (remainder i 90) 89)
                  (cons (string-append (number->string a) "/" (number->string i)) marks)
                  marks)))))
(do ((turn 0 (+ turn 1))) ((= turn 120)) (sums 100))
(show (sums 200))  ; expect: (200.0 401.0 102.0 ("179.0/179" "89.0/89"))
