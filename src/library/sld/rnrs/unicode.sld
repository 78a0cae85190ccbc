;;; R6RS's classes, cases and normal forms of characters and strings.

(define-library (rnrs unicode)
  (import (kont primitives))
  (export char-alphabetic? char-ci<=? char-ci<? char-ci=? char-ci>=? char-ci>? char-downcase
          char-foldcase char-general-category char-lower-case?
          (rename %char-numeric? char-numeric?) char-title-case?
          (rename %char-titlecase char-titlecase) char-upcase char-upper-case? char-whitespace?
          string-ci<=? string-ci<? string-ci=? string-ci>=? string-ci>? string-downcase
          string-foldcase string-normalize-nfc string-normalize-nfd string-normalize-nfkc
          string-normalize-nfkd (rename %string-titlecase string-titlecase) string-upcase))
