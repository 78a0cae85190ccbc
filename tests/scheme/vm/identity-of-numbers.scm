;; `eq?` compares numbers by value, so it cannot tell whether compiled code has boxed one again.
(import (scheme base) (scheme complex) (scheme write) (srfi 69))
(include "../show.scm")

;; The different answers that `test` gives while it gets hot.
(define (answers test)
  (do ((i 0 (+ i 1)) (seen '() (let ((answer (test i))) (if (member answer seen) seen (cons answer seen)))))
      ((= i 300) (reverse seen))))

(define infinity 1e99)
(define distances (make-vector 4 infinity))
(show (answers (lambda (i) (eq? (vector-ref distances (modulo i 4)) infinity))))  ; expect: (#t)

(define (least start)
  (do ((i 0 (+ i 1)) (best start (if (< best 0.0) (+ best 1.0) (min best 1e200)))) ((= i 5) best)))
(show (answers (lambda (i) (eq? (least infinity) infinity))))  ; expect: (#t)

(define table (make-hash-table eq?))
(define keys (list infinity (expt 10 30) 2/3 1.5+2.5i 1e-99))
(for-each (lambda (key) (hash-table-set! table key 'found)) keys)
(define alist (map list keys))
(show (answers (lambda (i)
                 (let ((key (* 1 (+ (list-ref keys (modulo i 5)) 0))))
                   (list (hash-table-ref/default table key #f)
                         (pair? (assq key alist))
                         (pair? (memq key keys)))))))
; expect: ((found #t #t))

;; A comparison that has met only symbols, or only records, then meets numbers.
(define-record-type thing (make-thing) thing?)
(define (late same? usual)
  (answers (lambda (i) (if (< i 250) (same? usual usual) (same? (* infinity i) (* i infinity))))))
(show (late (lambda (a b) (eq? a b)) 'a))  ; expect: (#t)
(show (late (lambda (a b) (if (eq? a b) #t #f)) (make-thing)))  ; expect: (#t)

;; A comparison of flonums tells the zeros apart, and no NaNs.
(define cases
  `#((1.5 1.5) (1.5 2.5) (1e99 ,(* 1e98 10.0 1.0)) (0.0 -0.0) (0.0 0.0) (+nan.0 ,(- +nan.0)) (+nan.0 1.0)))
(show (answers (lambda (i)
                 (let ((both (vector-ref cases (modulo i 7))))
                   (eqv? (eq? (car both) (cadr both))
                         (equal? (number->string (car both)) (number->string (cadr both))))))))
; expect: (#t)
