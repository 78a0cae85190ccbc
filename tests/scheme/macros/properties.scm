;; A property is seen in the scope of its definition, and where its identifier is imported.
(define (show value) (write value) (newline))
(library (keys) (export key get) (import (chezscheme))
  (define key)
  (define-syntax (get form)
    (lambda (lookup)
      (syntax-case form () ((_ name) #`'#,(datum->syntax #'key (lookup #'name #'key)))))))
(import (keys))

(define outer 1)
(module (passed inside)
  (define passed 2)
  (define-property outer key 'hidden)
  (define-property passed key 'exported)
  (define (inside) (get outer)))
(show (list (get outer) (inside) (get passed)))  ; expect: (#f hidden exported)

(module named (member) (define member 3) (define-property member key 'named))
(show (let () (import named) (get member)))  ; expect: named

(library (marked) (export item) (import (chezscheme) (keys))
  (define item 4)
  (define-property item key 'library)
  (define-property car key 'private))
(library (relay) (export (rename (item thing))) (import (marked)))
(import (relay))
(show (list (get thing) (get car)))  ; expect: (library #f)
