;;; SRFI 146's hashmaps: mappings that never change, whose keys need a hash function and no order.

(define-library (srfi 146 hash)
  (import (only (kont internal comparators) comparator?))
  (export (import (except (kont internal hashmap-procedures) empty)) comparator?))
