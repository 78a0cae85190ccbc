;;; The procedures that SRFI 146 gives both to mappings and to hashmaps. Neither ever changes, so a
;;; procedure whose name ends in `!` is the one without.
;;;
;;; @ stands for: mapping hashmap

(define-library (kont internal @-procedures)
  (import (scheme base) (scheme case-lambda) (only (kont primitives) %error)
          (only (kont internal lists) expect-procedure) (kont internal expect)
          (kont internal comparators)
          (only (kont internal default-order) comparator-register-default! mix)
          (only (srfi 128) make-comparator make-default-comparator) (kont internal @-core))
  (export @ @-unfold @? @-contains? @-empty? @-disjoint?
          @-ref @-ref/default @-key-comparator
          @-adjoin @-set @-replace @-delete @-delete-all @-intern
          @-update @-update/default @-pop @-search
          @-size @-find @-count @-any? @-every? @-keys @-values @-entries
          @-map @-map->list @-for-each @-fold @-filter @-remove @-partition
          @-copy @->alist alist->@ alist->@!
          @=? @<? @>? @<=? @>=? @-union @-intersection @-difference @-xor
          make-@-comparator @-comparator empty
          (rename @-adjoin @-adjoin!) (rename @-set @-set!)
          (rename @-replace @-replace!) (rename @-delete @-delete!)
          (rename @-delete-all @-delete-all!) (rename @-intern @-intern!)
          (rename @-update @-update!) (rename @-update/default @-update!/default)
          (rename @-pop @-pop!) (rename @-search @-search!)
          (rename @-filter @-filter!) (rename @-remove @-remove!)
          (rename @-partition @-partition!) (rename @-union @-union!)
          (rename @-intersection @-intersection!) (rename @-difference @-difference!)
          (rename @-xor @-xor!))
  (begin
    (define-syntax expect-map
      (syntax-rules () ((_ who object ...) (expect who @? "a @" object ...))))

    (define (expect-alike who maps)
      (for-each (lambda (map)
                  (expect-map who map)
                  (expect-same-comparator who (map-comparator (car maps)) (map-comparator map)))
                maps))

    ;; A bundled definition runs only if something refers to it, so the constructor does.
    (define registration (comparator-register-default! @-comparator))

    (define (empty who comparator)
      registration
      (empty-map who comparator))

    (define (update who map key procedure)
      (expect-map who map)
      (check-element who (map-comparator map) key)
      (map-update map key procedure))

    (define (put who map key value) (update who map key (lambda (old) value)))

    (define (adjoin who map key value)
      (check-element who (map-comparator map) key)
      (if (map-entry map key) map (map-update map key (lambda (old) value))))

    (define (adjoin-all who map arguments)
      (fold-by-twos who (lambda (map key value) (adjoin who map key value)) map arguments))

    (define (adjoin-alist who map alist)
      (expect-alist who alist)
      (do ((rest alist (cdr rest)) (map map (adjoin who map (caar rest) (cdar rest))))
          ((null? rest) map)))

    (define-syntax look-up
      (syntax-rules ()
        ((_ who map key (value) if-present if-absent)
         (let ((entry (begin (expect-map who map) (map-entry map key))))
           (if entry (let ((value (entry-value entry))) if-present) if-absent)))))

    (define (no-such-key who key) (%error who 'out-of-range "no value for the key" key))

    ;;; Making

    ;; A @ of keys and values, which alternate. Of equal keys, the first counts.
    (define (@ comparator . arguments)
      (adjoin-all '@ (empty '@ comparator) arguments))

    ;; A @ of the key and value that `mapper` returns for `seed` and each of its successors, until
    ;; `stop?` holds.
    (define (@-unfold stop? mapper successor seed comparator)
      (expect-procedure '@-unfold stop? mapper successor)
      (let loop ((map (empty '@-unfold comparator)) (seed seed))
        (if (stop? seed)
            map
            (let*-values (((key value) (mapper seed)) ((map) (adjoin '@-unfold map key value)))
              (loop map (successor seed))))))

    ;; A @ of the first pair for each key in `alist`.
    (define (alist->@ comparator alist)
      (adjoin-alist 'alist->@ (empty 'alist->@ comparator) alist))

    ;; `@` with the first pair in `alist` for each key that it lacks.
    (define (alist->@! @ alist)
      (expect-map 'alist->@! @)
      (adjoin-alist 'alist->@! @ alist))

    ;; `@` itself, since it never changes.
    (define (@-copy @)
      (expect-map '@-copy @)
      @)

    ;;; Looking up

    ;; The comparator of the keys.
    (define (@-key-comparator @)
      (expect-map '@-key-comparator @)
      (map-comparator @))

    ;; The number of keys, in constant time.
    (define (@-size @)
      (expect-map '@-size @)
      (map-size @))

    ;; Whether `@` has no key.
    (define (@-empty? @)
      (expect-map '@-empty? @)
      (= (map-size @) 0))

    ;; Whether `key` has a value.
    (define (@-contains? @ key) (look-up '@-contains? @ key (value) #t #f))

    ;; The value for `key`, passed through `success` if that is given. Without a value, the result
    ;; of calling `failure`, or an error.
    (define @-ref
      (case-lambda
        ((@ key) (look-up '@-ref @ key (value) value (no-such-key '@-ref key)))
        ((@ key failure)
         (expect-procedure '@-ref failure)
         (look-up '@-ref @ key (value) value (failure)))
        ((@ key failure success)
         (expect-procedure '@-ref failure success)
         (look-up '@-ref @ key (value) (success value) (failure)))))

    ;; The value for `key`, or `default`.
    (define (@-ref/default @ key default)
      (look-up '@-ref/default @ key (value) value default))

    ;;; Updating

    ;; `@` with those of the keys and values, which alternate, whose keys it lacks.
    (define (@-adjoin @ . arguments)
      (expect-map '@-adjoin @)
      (adjoin-all '@-adjoin @ arguments))

    ;; `@` with the keys and values, which alternate, in place of any that it had for them.
    (define @-set
      (case-lambda
        ((@ key value) (put '@-set @ key value))
        ((@ . arguments)
         (expect-map '@-set @)
         (fold-by-twos '@-set @-set @ arguments))))

    ;; As `@-set` if `key` has a value, and otherwise `@` itself.
    (define (@-replace @ key value)
      (look-up '@-replace @ key (old) (put '@-replace @ key value) @))

    ;; `@` without the keys.
    (define @-delete
      (case-lambda
        ((@ key)
         (expect-map '@-delete @)
         (map-remove @ key))
        ((@ . keys)
         (expect-map '@-delete @)
         (@-delete-all @ keys))))

    ;; `@` without the keys in the list `keys`.
    (define (@-delete-all @ keys)
      (expect-map '@-delete-all @)
      (expect-list '@-delete-all keys)
      (do ((keys keys (cdr keys)) (map @ (map-remove map (car keys)))) ((null? keys) map)))

    ;; Two values: a @ in which `key` has a value, if need be from calling `failure`, and that
    ;; value.
    (define (@-intern @ key failure)
      (expect-procedure '@-intern failure)
      (look-up '@-intern @ key (value)
        (values @ value)
        (let ((value (failure))) (values (put '@-intern @ key value) value))))

    ;; `@` with the value for `key` replaced by the result of `procedure` on what `@-ref`
    ;; gives.
    (define @-update
      (case-lambda
        ((@ key procedure)
         (@-update @ key procedure (lambda () (no-such-key '@-update key))))
        ((@ key procedure failure) (@-update @ key procedure failure (lambda (value) value)))
        ((@ key procedure failure success)
         (expect-procedure '@-update procedure failure success)
         (update '@-update @ key
                 (lambda (old) (procedure (if old (success (entry-value old)) (failure))))))))

    ;; `@` with the value for `key`, or else `default`, replaced by the result of `procedure`.
    (define (@-update/default @ key procedure default)
      (expect-procedure '@-update/default procedure)
      (update '@-update/default @ key
              (lambda (old) (procedure (if old (entry-value old) default)))))

    ;; Three values: `@` without its first key, that key, and its value. If it is empty, the
    ;; result of calling `failure`, or an error.
    (define @-pop
      (case-lambda
        ((@) (@-pop @ (lambda () (%error '@-pop 'out-of-range "the @ is empty"))))
        ((@ failure)
         (expect-map '@-pop @)
         (expect-procedure '@-pop failure)
         (let ((entry (map-find (lambda (key value) #t) @)))
           (if entry
               (values (map-remove @ (entry-key entry)) (entry-key entry) (entry-value entry))
               (failure))))))

    ;; Calls `(failure insert ignore)` or `(success key value update remove)`, which goes on with
    ;; `(insert value result)`, `(update key value result)`, `(ignore result)` or `(remove result)`.
    ;; That returns two values: the new @ and the result.
    (define (@-search @ key failure success)
      (expect-map '@-search @)
      (expect-procedure '@-search failure success)
      (let ((entry (map-entry @ key)))
        (if entry
            (success (entry-key entry) (entry-value entry)
                     (lambda (new-key value result)
                       (let ((rest (if (eq? new-key (entry-key entry)) @ (map-remove @ key))))
                         (values (put '@-search rest new-key value) result)))
                     (lambda (result) (values (map-remove @ key) result)))
            (failure (lambda (value result) (values (put '@-search @ key value) result))
                     (lambda (result) (values @ result))))))

    ;;; Walking

    ;; Checks the arguments of a walk, and then does it.
    (define-syntax walking
      (syntax-rules ()
        ((_ who procedure map body)
         (begin (expect-procedure who procedure) (expect-map who map) body))))

    (define (gather who procedure map)
      (walking who procedure map
        (reverse (map-fold (lambda (key value list) (cons (procedure key value) list)) '() map))))

    (define (negate test?) (lambda (key value) (not (test? key value))))

    ;; Calls `procedure` with each key, its value and the result so far, which starts as `seed`.
    (define (@-fold procedure seed @)
      (walking '@-fold procedure @ (map-fold procedure seed @)))

    ;; Calls `procedure` with each key and its value.
    (define (@-for-each procedure @)
      (walking '@-for-each procedure @
        (map-fold (lambda (key value nothing) (procedure key value) nothing) (if #f #f) @)))

    ;; Two values: the first key that satisfies `test?` together with its value, and that value.
    ;; Without one, the result of calling `failure`.
    (define (@-find test? @ failure)
      (expect-procedure '@-find failure)
      (let ((entry (walking '@-find test? @ (map-find test? @))))
        (if entry (values (entry-key entry) (entry-value entry)) (failure))))

    ;; The number of keys that satisfy `test?` together with their values.
    (define (@-count test? @)
      (walking '@-count test? @
        (map-fold (lambda (key value count) (if (test? key value) (+ count 1) count)) 0 @)))

    ;; Whether some key and its value satisfy `test?`.
    (define (@-any? test? @) (walking '@-any? test? @ (and (map-find test? @) #t)))

    ;; Whether every key and its value satisfy `test?`.
    (define (@-every? test? @)
      (walking '@-every? test? @ (not (map-find (negate test?) @))))

    ;; A list of the keys.
    (define (@-keys @) (gather '@-keys (lambda (key value) key) @))

    ;; A list of the values, in the order of the keys.
    (define (@-values @) (gather '@-values (lambda (key value) value) @))

    ;; Two values: a list of the keys, and one of their values.
    (define (@-entries @)
      (expect-map '@-entries @)
      (values (@-keys @) (@-values @)))

    ;; A list with a pair for each key and its value.
    (define (@->alist @) (gather '@->alist cons @))

    ;; A list of the results of `procedure` on each key and its value.
    (define (@-map->list procedure @) (gather '@-map->list procedure @))

    ;; A @ of the key and value that `procedure` returns for each key and its value.
    (define (@-map procedure comparator @)
      (walking '@-map procedure @
        (map-fold (lambda (key value result)
                    (let-values (((key value) (procedure key value)))
                      (put '@-map result key value)))
                  (empty '@-map comparator)
                  @)))

    ;; A @ of the keys and values that satisfy `test?`.
    (define (@-filter test? @) (walking '@-filter test? @ (map-filter test? @)))

    ;; A @ of the keys and values that fail `test?`.
    (define (@-remove test? @)
      (walking '@-remove test? @ (map-filter (negate test?) @)))

    ;; Two values: what `@-filter` gives, and the rest.
    (define (@-partition test? @)
      (let ((in (walking '@-partition test? @ (map-filter test? @))))
        (values in (map-combine @ in #t #f #f))))

    ;;; As sets

    (define (within? comparator a b)
      (not (map-find (lambda (key value)
                       (let ((entry (map-entry b key)))
                         (not (and entry
                                   ((comparator-same? comparator) value (entry-value entry))))))
                     a)))

    ;; Whether the size of each map is `sizes?` to that of the next, and the smaller is in the
    ;; larger.
    (define (nested? who sizes? comparator maps)
      (expect-comparator who comparator)
      (expect-alike who maps)
      (let loop ((a (car maps)) (rest (cdr maps)))
        (or (null? rest)
            (let ((b (car rest)))
              (and (sizes? (map-size a) (map-size b))
                   (if (<= (map-size a) (map-size b))
                       (within? comparator a b)
                       (within? comparator b a))
                   (loop b (cdr rest)))))))

    ;; Whether all have the same comparator and keys, with values that are the same by `comparator`.
    (define (@=? comparator @ . more)
      (expect-comparator '@=? comparator)
      (expect-map '@=? @)
      (let loop ((rest more))
        (cond ((null? rest) (nested? '@=? = comparator (cons @ more)))
              (else (expect-map '@=? (car rest))
                    (and (eq? (map-comparator @) (map-comparator (car rest))) (loop (cdr rest)))))))

    ;; Whether each is a proper part of the next. `comparator` compares the values.
    (define (@<? comparator @ . more) (nested? '@<? < comparator (cons @ more)))

    ;; Whether each has the next as a proper part. `comparator` compares the values.
    (define (@>? comparator @ . more) (nested? '@>? > comparator (cons @ more)))

    ;; Whether each is a part of the next, or all of it. `comparator` compares the values.
    (define (@<=? comparator @ . more) (nested? '@<=? <= comparator (cons @ more)))

    ;; Whether each has all of the next. `comparator` compares the values.
    (define (@>=? comparator @ . more) (nested? '@>=? >= comparator (cons @ more)))

    ;; Whether `a` and `b` have no key in common.
    (define (@-disjoint? a b)
      (expect-alike '@-disjoint? (list a b))
      (let-values (((small large) (if (< (map-size a) (map-size b)) (values a b) (values b a))))
        (not (map-find (lambda (key value) (map-entry large key)) small))))

    (define (combine who maps only-a? both? only-b?)
      (expect-alike who maps)
      (do ((rest (cdr maps) (cdr rest))
           (result (car maps) (map-combine result (car rest) only-a? both? only-b?)))
          ((null? rest) result)))

    ;; A @ of the keys that any of them has, each with the first value that it has.
    (define (@-union @ . more) (combine '@-union (cons @ more) #t #t #t))

    ;; The part of `@` whose keys all the others have.
    (define (@-intersection @ . more) (combine '@-intersection (cons @ more) #f #t #f))

    ;; The part of `@` whose keys none of the others has.
    (define (@-difference @ . more) (combine '@-difference (cons @ more) #t #f #f))

    ;; A @ of the keys that just one of the two has, with their values.
    (define (@-xor a b) (combine '@-xor (list a b) #t #f #t))

    ;;; As keys

    (define (before? comparator a b)
      (expect-alike '@-comparator (list a b))
      (let ((keys (map-comparator a)))
        (let loop ((a (@->alist a)) (b (@->alist b)))
          (and (pair? b)
               (or (null? a)
                   (if-before (keys (caar a) (caar b))
                     #t
                     (if-before (comparator (cdar a) (cdar b)) #t (loop (cdr a) (cdr b)) #f)
                     #f))))))

    ;; A comparator of @s, in which `comparator` compares the values. It has a hash function.
    ;; For ordered keys it also has an order, the lexicographic one of the keys and values.
    (define (make-@-comparator comparator)
      (expect-comparator 'make-@-comparator comparator)
      (let ((hash-value (or (comparator-hasher comparator) (lambda (value) 0))))
        (make-comparator
         @?
         (lambda (a b) (@=? comparator a b))
         (and (eq? '@ 'mapping)
              (comparator-less? comparator)
              (lambda (a b) (before? comparator a b)))
         (lambda (map)
           (@-fold (lambda (key value sum) (+ sum (mix (key-hash map key) (hash-value value)))) 0
                   map)))))

    ;; The comparator of @s that default comparators use. It uses them for the values.
    (define @-comparator (make-@-comparator (make-default-comparator)))))
