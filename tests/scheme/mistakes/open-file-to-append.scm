(import (scheme base))
(open-file "log" "a")
; expect error: unbound
