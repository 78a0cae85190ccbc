;; The JIT computes constant powers, and must leave a pending interrupt alone when it does.
; options: --timeout 0.01
(define-syntax four-times (syntax-rules () ((_ form) (begin form form form form))))
(define (never pair)
  (when pair
    (four-times (four-times (four-times (four-times (four-times (four-times
      (set-car! pair (expt 1152921504606846975 64))))))))))
(never #f)
(let loop () (loop))
; expect error: timeout
