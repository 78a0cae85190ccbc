;; With no dialect, braces that hold no gensym are part of a symbol's name.
(write (symbol->string (read (open-input-string "#{abc}"))))  ; expect: "#{abc}"
