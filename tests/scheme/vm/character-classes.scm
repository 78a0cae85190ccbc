;; Compiled code has a path of its own for ASCII.
(include "../show.scm")
(define (classes c)
  (list (char-alphabetic? c) (char-numeric? c) (char-whitespace? c) (char-upper-case? c)
        (char-lower-case? c) (char-upcase c) (char-downcase c) (char-foldcase c)))
(define ascii (map integer->char (iota 128)))
(do ((i 0 (+ i 1))) ((= i 20)) (for-each classes ascii))
(define (members at) (list->string (filter (lambda (c) (list-ref (classes c) at)) ascii)))
(define (changed at)
  (list->string (filter-map (lambda (c) (let ((to (list-ref (classes c) at))) (and (not (eqv? c to)) to)))
                            ascii)))
(show (members 0)) ; expect: "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz"
(show (members 1)) ; expect: "0123456789"
(show (map char->integer (string->list (members 2)))) ; expect: (9 10 11 12 13 32)
(show (list (members 3) (changed 5))) ; expect: ("ABCDEFGHIJKLMNOPQRSTUVWXYZ" "ABCDEFGHIJKLMNOPQRSTUVWXYZ")
(show (list (members 4) (changed 6))) ; expect: ("abcdefghijklmnopqrstuvwxyz" "abcdefghijklmnopqrstuvwxyz")
(show (changed 7)) ; expect: "abcdefghijklmnopqrstuvwxyz"
(show (classes #\é)) ; expect: (#t #f #f #f #t #\É #\é #\é)
(show (classes #\ς)) ; expect: (#t #f #f #f #t #\Σ #\ς #\σ)
(show (take (classes #\x663) 3)) ; expect: (#f #t #f)
(show (take (classes #\x85) 3)) ; expect: (#f #f #t)
;; Most letters of Latin-1 are answered by arithmetic, and their neighbours must not be.
(define high (map integer->char (iota 136 128)))
(define (expected c)
  (let* ((category (char-general-category c))
         (upper? (eq? category 'Lu))
         (lower? (and (memq category '(Ll Lo)) #t))
         (partner (lambda (step)
                    (integer->char (+ (char->integer c) (* step (if (char<? c #\x100) 32 1))))))
         (up (case c
               ((#\µ) #\x39c)
               ((#\ÿ) #\Ÿ)
               ((#\ß #\ª #\º) c)
               (else (if lower? (partner -1) c))))
         (down (if upper? (partner 1) c)))
    (list (or upper? lower?) #f (and (memv c '(#\x85 #\xa0)) #t) upper? lower?
          up down (if (eqv? c #\µ) #\x3bc down))))
(show (remove (lambda (c) (equal? (classes c) (expected c))) high)) ; expect: ()
(show (map (lambda (change) (change "Àà×÷Þþßÿ")) (list string-upcase string-downcase string-foldcase)))
; expect: ("ÀÀ×÷ÞÞSSŸ" "àà×÷þþßÿ" "àà×÷þþssÿ")
(classes 65) ; expect error: wrong-type
