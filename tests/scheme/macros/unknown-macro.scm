;; An operator that nothing defines is reported before the operands that it was meant to take.
(import (scheme base))
(for/list ((i 3)) (define j i) j)
; expect error: unbound
