;; Compiled code reads and writes strings of both widths, also when one widens under it.
(import (scheme base) (scheme char) (scheme write))
(include "../show.scm")
(define (sum text)
  (do ((i 0 (+ i 1)) (total 0 (+ total (char->integer (string-ref text i)))))
      ((= i (string-length text)) total)))
(define wide (make-string 300 #\x2019))
(show (list (sum wide) (sum (make-string 300 #\a)) (sum wide)))  ; expect: (2465100 29100 2465100)

(define (fill! text wide-from)
  (do ((i 0 (+ i 1))) ((= i (string-length text)) text)
    (string-set! text i (if (< i wide-from) #\xff #\x100))))
(show (map (lambda (at) (sum (fill! (make-string 300) at))) '(300 250 0 250 300)))
; expect: (76500 76550 76800 76550 76500)

(define (beyond text) (do ((i 0 (+ i 1))) (#f) (string-ref text i)))
(show (guard (e (#t 'refused)) (beyond wide)))  ; expect: refused
(show (guard (e (#t 'refused)) (sum (make-vector 3 #\a))))  ; expect: refused
(show (guard (e (#t 'refused)) (sum (make-bytevector 3 0))))  ; expect: refused

;; Changes of case and output go by blocks of ASCII, and by single characters in between.
(define (amid middle) (string-append (make-string 40 #\a) middle (make-string 40 #\Z)))
(define (middle text) (substring text 38 (- (string-length text) 38)))
(show (map (lambda (text) (middle (string-upcase (amid text)))) '("é" "ж" "ß" "ÿ")))
; expect: ("AAÉZZ" "AAЖZZ" "AASSZZ" "AAŸZZ")
(show (map (lambda (text) (middle (string-downcase (amid text)))) '("É" "Σ" "Σ ")))
; expect: ("aaézz" "aaσzz" "aaς zz")
(show (let ((port (open-output-string)) (text (string-append (amid "ж") (amid "é"))))
        (write-string text port)
        (list (string=? text (get-output-string port))
              (string=? text (symbol->string (string->symbol text))))))
; expect: (#t #t)

;; Comparison goes by blocks too, whichever string is wide and wherever the first difference is.
(define (with at char)
  (let ((text (make-string 50 #\m))) (string-set! text at char) text))
(define (order less? a b) (cond ((less? a b) '<) ((less? b a) '>) (else '=)))
(show (map (lambda (at) (order string<? (with at #\a) (with 32 #\ж))) '(0 16 31 32 33)))
; expect: (< < < < <)
(show (map (lambda (at) (order string<? (with at #\z) (with 32 #\ж))) '(0 16 31 32 33)))
; expect: (> > > < <)
(show (map (lambda (at) (order string<? (with at #\ж) (with 32 #\ж))) '(15 32 49)))
; expect: (> = <)
(show (map (lambda (other) (order string-ci<? (string-append (with 3 #\ж) "a") other))
           (list (string-append (with 3 #\ж) "A") (string-append (with 3 #\Ж) "B") (with 3 #\ж))))
; expect: (= < >)
(show (map (lambda (other) (order string-ci<? "жßb" other)) '("ЖSSB" "жssc" "Жsa" "жẞA")))
; expect: (= < > >)
