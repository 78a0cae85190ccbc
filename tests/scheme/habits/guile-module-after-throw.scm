;; A throw out of a module's body leaves the importer as the current module.
(add-to-load-path (dirname (current-filename)))
(use-modules (ice-9 match))
(define place 'main)
(define (try)
  (catch 'closed (lambda () (eval '(use-modules (modules shop closed)) (current-module))) list)
  (eval 'place (current-module)))
(write (try))  ; expect: main
