;; What Guile's libraries and applications count on. The answers are those of Guile.
(define-module (tests habits)
  #:use-module (ice-9 futures)
  #:use-module (ice-9 getopt-long)
  #:use-module (ice-9 iconv)
  #:use-module (ice-9 threads)
  #:use-module (rnrs bytevectors)
  #:use-module (srfi srfi-9)
  #:use-module (srfi srfi-9 gnu)
  #:use-module (srfi srfi-171)
  #:use-module (srfi srfi-171 gnu)
  #:use-module (srfi srfi-171 meta)
  #:export (show))
(define (show value) (write value) (newline))
((@ (tests habits) show) 'own-module)

(show (list (eq? 'a 'a 'a) (eqv? 1 1 2) (equal? '(1) '(1) '(1)) (eq? 1) (equal?)))
(show (let ((eq? list)) (eq? 1 2 3)))

(define-syntax count-constant (lambda (form) (length #'(a (b c) d))))
(show (count-constant))

(define-record-type <point> (point x y) point? (x point-x) (y point-y))
(display (list "a" (point "b" #\c) "d"))
(newline)
(set-record-type-printer! <point> (lambda (point port) (display (point-x point) port)))
(show (vector (make-struct/no-tail <point> 1 2)))
(show ((record-constructor (make-record-type "none" '() (lambda (it port) (display "-" port))))))

(show (list (string-reverse "abcd" 1 3) (string-titlecase "ab cd" 3) (last-pair '())))
(show (list (string->bytevector "\xe9" "ISO-8859-1") (bytevector->string #vu8(104 105) "UTF-8")))
(show (strftime "%F %T, %a %e %b, day %j: 100%% ~" (gmtime 1234567890)))
(show (read-char (open "habits.scm" O_RDONLY)))
(set! %load-path (cons "." %load-path))
(show (%search-load-path "habits"))

(show (list (par-map + '(1 2) '(3 4)) (n-par-map 2 - '(1)) (letpar ((a 1)) a) (touch (future 5))))
(show (let ((bytes (make-bytevector 4)))
        (bytevector-ieee-single-set! bytes 0 -nan.0 'big)
        (list bytes (utf16->string #vu8(0 104)))))

(show (list (floor-remainder -5.5 2) (truncate-quotient -5.5 2) (floor-quotient -7 2) (exp 0)
            (log 1)))

(show (assq-ref (current-source-location) 'line))

(define grammar '((verbose (single-char #\v)) (out (single-char #\o) (value #t))
                  (level (value optional))))
(define options (getopt-long '("p" "-vo" "f" "x" "--level" "--out=g" "--" "-y") grammar))
(show (list options (option-ref options 'out #f) (option-ref options 'in 0)))
(show (catch 'quit
        (lambda () (with-error-to-string (lambda () (getopt-long '("p" "-o") grammar))))
        list))

(define up-to-ten
  (case-lambda (() 0) ((sum) sum) ((sum n) (if (< (+ sum n) 10) (+ sum n) (reduced (+ sum n))))))
(show (list (list-transduce (tbatch up-to-ten) rcons '(4 7 9 1 2))
            (list-transduce (tbatch (ttake 2) rcons) rcons '(1 2 3))
            (list-transduce (tfold +) rcons '(1 2 3))))
