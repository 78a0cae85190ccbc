;; A definition counts even if it gives a name the value that kont bundles under it.
(use-modules ((srfi srfi-1) #:prefix s:))
(define first car)
(define any s:any)
(module-define! (current-module) 'reduce s:reduce)
(write (list (defined? 'first) (defined? 'any) (eq? (module-ref (current-module) 'reduce #f) s:reduce)))
; expect: (#t #t #t)
