;;; Guile's conversions between strings and bytes, in the encodings that ports have.

(define-library (ice-9 iconv)
  (import (scheme base) (only (kont primitives) %wrong-type)
          (prefix (kont internal transcoders) r6rs-))
  (export string->bytevector bytevector->string)
  (begin
    (define (transcoder who encoding strategy)
      (r6rs-make-transcoder
       (or (and (string? encoding) (r6rs-codec-named encoding))
           (%wrong-type who "the name of UTF-8, UTF-16 or ISO-8859-1" encoding))
       'none
       (cond ((member strategy '(() (error))) 'raise)
             ((equal? strategy '(substitute)) 'replace)
             (else (%wrong-type who "error or substitute" (car strategy))))))

    ;; The bytes of `string` in the named encoding. The `strategy` for a character that the encoding
    ;; lacks is `error` or `substitute`.
    (define (string->bytevector string encoding . strategy)
      (r6rs-string->bytevector string (transcoder 'string->bytevector encoding strategy)))

    ;; The string that `bytes` stand for in the named encoding.
    (define (bytevector->string bytes encoding . strategy)
      (r6rs-bytevector->string bytes (transcoder 'bytevector->string encoding strategy)))))
