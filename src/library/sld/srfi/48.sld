;;; SRFI 48: formatted output. Its `~F` differs from that of Chez Scheme and Guile.
(define-library (srfi 48)
  (import (only (kont primitives) %srfi-48-format))
  (export (rename %srfi-48-format format)))
