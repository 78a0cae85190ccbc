;;; Running other programs, with pipes to them and from them. A program is given as a list of its
;;; name and its arguments, which no shell reads.

(define-library (kont process)
  (export (import (except (kont internal processes) start shell-words wait-status))))
