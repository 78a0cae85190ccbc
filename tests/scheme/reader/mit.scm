;; MIT Scheme folds the case of symbols.
(declare (usual-integrations))
(DISPLAY (map symbol->string '(Hello |Kept| #!DEFAULT)))  ; expect: (hello Kept #!default)
