;; SRFI 115.
(import (scheme base) (scheme write) (scheme char) (srfi 14) (srfi 115))
(include "support/show.scm")

(define (found re text . bounds)
  (let ((match (apply regexp-search re text bounds))) (and match (regexp-match->list match))))

;; The leftmost match, and of those the longest, unless a part is not greedy.
(show (found '(or "a" "ab" "bcd") "abcd"))                     ; expect: ("ab")
(show (found '(: ($ (or "a" "ab")) ($ (? "bcd"))) "xabcd"))    ; expect: ("abcd" "a" "bcd")
(show (found '(: "<" ($ (*? any)) ">") "<a><b>"))              ; expect: ("<a>" "a")
(show (regexp-matches? '(*? any) "abc") (regexp-matches? "ab" "abc"))  ; expect: #t #f
(show (found '(: (** 2 3 num) (>= 1 "x") (= 2 "y")) "1234xxyy"))  ; expect: ("234xxyy")
(show (found '(: ($ "a") (or ($ "b") ($ "c")) (w/nocapture ($ "d"))) "acd"))
; expect: ("acd" "a" #f "c")

;; Many failed tries change the search to its linear form.
(define many (make-string 300 #\a))
(show (found '(: (* "a") "b") many) (found '(: ($ (+ "a")) "λ") (string-append many " aaλ")))
; expect: #f ("aaλ" "aa")

;; Indices count characters, whatever their width.
(define match (regexp-search '(: (-> key (+ alpha)) "=" (-> value (* any))) "→ größe=λ😀"))
(show (regexp-match-submatch match 'key) (regexp-match-submatch-start match 'value)
      (regexp-match-submatch-end match 2) (regexp-match-count match))
; expect: "größe" 8 10 2

;; Assertions see the bounds as the ends of the text, and know the letters of all scripts.
(show (found '(: bos "b" eos) "abc" 1 2) (found '(: bow "b") "ab") (found '(: bow "b") "ab" 1))
; expect: ("b") #f ("b")
(show (regexp-extract 'word "naïve_1, λόγος→x") (regexp-extract '(w/ascii word) "naïve"))
; expect: ("naïve_1" "λόγος" "x") ("na" "ve")
(show (found '(: ($ (+ nonl)) eow) "éa é_ ") (found '(: nwb ($ any)) "é→aé"))
; expect: ("éa é_" "éa é_") ("é" "é")
(show (regexp-extract '(: bol (+ alpha) eol) "a\r\nb c\rd\ne"))  ; expect: ("a" "d" "e")
(show (map string-length (regexp-extract 'grapheme "e\x301;\r\n\x1f1eb;\x1f1f7;x")))  ; expect: (2 2 2 1)

;; Sets.
(show (regexp-extract '(+ (- (/ "az") ("aeiou"))) "strength"))  ; expect: ("str" "ngth")
(show (regexp-extract `(+ (& ,char-set:hex-digit (~ num))) "1abx2F"))  ; expect: ("ab" "F")
(show (found '(w/nocase "straße Σ") "STRAßE ς") (found '(w/nocase (~ ("a"))) "A"))
; expect: ("STRAßE ς") #f
(show (char-set->sre (string->char-set "abcx")))               ; expect: (/ #\a #\c #\x #\x)
(show (found (let ((digits (regexp '(+ num)))) (rx ,digits "." ,digits)) "v1.25"))  ; expect: ("1.25")

;; All matches.
(show (regexp-split '(",;") "a,,b;") (regexp-partition '(* num) "1ab23"))
; expect: ("a" "" "b" "") ("" "1" "ab" "23")
(show (regexp-fold '(+ num) (lambda (last match text sum) (+ sum last)) 0 "1 22 333"))  ; expect: 5
(show (regexp-replace '(+ space) "a b c" "_" 0 #f 1) (regexp-replace "x" "abc" "_" 1))
; expect: "a b_c" "bc"
(show (regexp-replace-all '(: ($ alpha) (-> n num)) "a1 b2" '(n "-" 1)))  ; expect: "1-a 2-b"
(show (regexp-replace-all '(: bos "a") "aaa" "b"))             ; expect: "baa"
(show (regexp-replace-all 'word "a bc" (lambda (m) (string-upcase (regexp-match-submatch m 0)))))
; expect: "A BC"

;; Neither a changed pattern nor a changed text is answered from an earlier search.
(define pattern (string-copy "a"))
(define text (string-copy "ab"))
(show (found pattern text) (begin (string-set! pattern 0 #\b) (found pattern text))
      (begin (string-set! text 1 #\λ) (found pattern text)))
; expect: ("a") ("b") #f

(show (cond-expand ((and regexp-non-greedy regexp-unicode (not regexp-backrefs)) 'as-stated)))
; expect: as-stated
(show (valid-sre? '(: "a" (* any))) (valid-sre? '(= "a")) (valid-sre? 5))  ; expect: #t #f #f
(show (regexp '(: "a" (* alpah))))
; expect: "regexp: this is not a regular expression in (* alpah):"
(show (regexp '(~ "ab")))  ; expect: "regexp: this is not a set of characters in (~ \"ab\"):"
(show (regexp-search '(look-ahead "a") ""))
; expect: "regexp-search: kont's regular expressions have no look-ahead:"
(show (regexp-match-submatch match 3))
; expect: "regexp-match-submatch: the pattern has no such submatch:"
(show (regexp (do ((n 0 (+ n 1)) (re "a" (list '? re))) ((= n 300) re))))
; expect: "regexp: the pattern is too large: it nests more than 250 levels deep"
