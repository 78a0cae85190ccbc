;;; Chez Scheme's procedures on lists, beyond those of R6RS.

(define-library (kont internal chez-lists)
  (import (kont primitives) (kont syntax) (only (srfi 1) any every iota)
          (only (srfi 132) list-merge list-merge! list-sort list-sort!))
  (export set-car! set-cdr! (rename not-pair? atom?) list-head last-pair list-copy
          (rename cons* list*) make-list iota enumerate append! reverse! remq! remv!
          (rename %remove! remove!) (rename every andmap) (rename any ormap)
          (rename list-sort sort) (rename list-sort! sort!) (rename list-merge merge)
          (rename list-merge! merge!) subst substq substv subst! substq! substv!)
  (begin
    ;; The list of the indices of `list`.
    (define (enumerate list) (iota (%list-length 'enumerate list)))

    ;; The parts of the tree that have no `old` in them are shared.
    (define (substituted same? new old tree)
      (let walk ((tree tree))
        (cond ((same? old tree) new)
              ((pair? tree)
               (let ((head (walk (car tree))) (tail (walk (cdr tree))))
                 (if (and (eq? head (car tree)) (eq? tail (cdr tree))) tree (cons head tail))))
              (else tree))))

    (define (substitute! same? new old tree)
      (let walk ((tree tree))
        (cond ((same? old tree) new)
              ((pair? tree) (set-car! tree (walk (car tree))) (set-cdr! tree (walk (cdr tree))) tree)
              (else tree))))

    ;; A tree of pairs like `tree`, with `new` for each part that is `equal?` to `old`.
    (define (subst new old tree) (substituted equal? new old tree))

    ;; As `subst`, by `eq?`.
    (define (substq new old tree) (substituted eq? new old tree))

    ;; As `subst`, by `eqv?`.
    (define (substv new old tree) (substituted eqv? new old tree))

    ;; As `subst`, but it changes `tree` itself.
    (define (subst! new old tree) (substitute! equal? new old tree))

    ;; As `subst!`, by `eq?`.
    (define (substq! new old tree) (substitute! eq? new old tree))

    ;; As `subst!`, by `eqv?`.
    (define (substv! new old tree) (substitute! eqv? new old tree))))
