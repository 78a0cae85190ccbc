;; A character beyond ASCII is decoded wherever it stands among the blocks of a long text.
(define (survives? char before after)
  (let ((text (string-append (make-string before #\a) (string char #\é) (make-string after #\b))))
    (string=? (utf8->string (string->utf8 text)) text)))

(write (map (lambda (char)
              (count (lambda (before) (and (survives? char before 0) (survives? char before 33)))
                     (iota 50)))
            '(#\ÿ #\Ā #\→ #\x1f600)))
; expect: (50 50 50 50)
