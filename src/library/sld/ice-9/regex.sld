;;; Guile's regular expressions, in POSIX syntax and without back references.
(define-library (ice-9 regex)
  (export (import (kont internal guile-regexp))))
