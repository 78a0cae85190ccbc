(define (main) (display "hi"))
(main())
; expect error: arity
