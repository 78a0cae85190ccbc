;;; SRFI 38: reading and writing data with shared parts, under that SRFI's names.

(define-library (srfi 38)
  (import (scheme read) (scheme write))
  (export (rename write-shared write-with-shared-structure) (rename write-shared write/ss)
          (rename read read-with-shared-structure) (rename read read/ss)))
