;;; The ordered mappings of SRFI 146, as weight-balanced trees that never change.
;;;
;;; A tree is `#f` or a node. Its weight is its size plus one. Invariant: keys increase from left to
;;; right, and no subtree weighs more than three times its sibling.

(define-library (kont internal mapping-core)
  (import (scheme base) (only (kont primitives) %wrong-type) (kont internal comparators)
          (only (kont internal default-order) mix))
  (export mapping? empty-map map-comparator map-size entry-key entry-value map-entry map-update
          map-remove map-fold map-find map-filter map-combine key-hash
          map-tree with-tree node-left node-right first-node last-node link split
          map-fold-right list->tree)
  (begin
    ;; Whether `object` is a mapping.
    (define-record-type mapping
      (make-mapping comparator tree)
      mapping?
      (comparator map-comparator)
      (tree map-tree))

    (define-record-type node
      (make-node key value left right size)
      node?
      (key entry-key)
      (value entry-value)
      (left node-left)
      (right node-right)
      (size node-size))

    ;;; Balance

    (define (tree-size tree) (if tree (node-size tree) 0))

    (define (too-heavy? size other-size) (> (+ size 1) (* 3 (+ other-size 1))))

    ;; A node with the key and value of `entry`, over subtrees that are in balance.
    (define (over entry left right)
      (sized entry left right (+ (tree-size left) (tree-size right) 1)))

    (define (sized entry left right size)
      (make-node (entry-key entry) (entry-value entry) left right size))

    ;; `node` with another left subtree. The size of the right one follows without reading it.
    (define (with-left node left)
      (let ((right-size (- (node-size node) (tree-size (node-left node)) 1)))
        (balance node left (tree-size left) (node-right node) right-size)))

    (define (with-right node right)
      (let ((left-size (- (node-size node) (tree-size (node-right node)) 1)))
        (balance node (node-left node) left-size right (tree-size right))))

    ;; As `over`, for subtrees that one rotation brings into balance.
    (define (balance entry left left-size right right-size)
      (cond ((too-heavy? left-size right-size) (rotate-right entry left right))
            ((too-heavy? right-size left-size) (rotate-left entry left right))
            (else (sized entry left right (+ left-size right-size 1)))))

    (define (single-rotation? inner outer)
      (< (+ (tree-size inner) 1) (* 2 (+ (tree-size outer) 1))))

    (define (rotate-left entry left right)
      (let ((inner (node-left right)) (outer (node-right right)))
        (if (single-rotation? inner outer)
            (over right (over entry left inner) outer)
            (over inner (over entry left (node-left inner))
                  (over right (node-right inner) outer)))))

    (define (rotate-right entry left right)
      (let ((inner (node-right left)) (outer (node-left left)))
        (if (single-rotation? inner outer)
            (over left outer (over entry inner right))
            (over inner (over left outer (node-left inner))
                  (over entry (node-right inner) right)))))

    ;; As `over`, for subtrees of any sizes.
    (define (link entry left right)
      (cond ((too-heavy? (tree-size left) (tree-size right))
             (with-right left (link entry (node-right left) right)))
            ((too-heavy? (tree-size right) (tree-size left))
             (with-left right (link entry left (node-left right))))
            (else (over entry left right))))

    (define (concatenate left right)
      (if (and left right) (link (first-node right) left (without-first right)) (or left right)))

    (define (first-node tree) (if (node-left tree) (first-node (node-left tree)) tree))
    (define (last-node tree) (if (node-right tree) (last-node (node-right tree)) tree))

    (define (without-first tree)
      (if (node-left tree) (with-left tree (without-first (node-left tree))) (node-right tree)))

    ;; A tree of a list of pairs whose keys increase.
    (define (list->tree alist)
      (let ((pairs (list->vector alist)))
        (let build ((start 0) (end (vector-length pairs)))
          (and (< start end)
               (let* ((middle (quotient (+ start end) 2)) (pair (vector-ref pairs middle)))
                 (make-node (car pair) (cdr pair) (build start middle) (build (+ middle 1) end)
                            (- end start)))))))

    ;;; Single keys

    (define (empty-map who comparator)
      (unless (and (comparator? comparator) (comparator-less? comparator))
        (%wrong-type who "a comparator with an order" comparator))
      (make-mapping comparator #f))

    (define (with-tree map tree) (make-mapping (map-comparator map) tree))

    (define (map-size map) (tree-size (map-tree map)))

    (define (key-hash map key)
      (let ((hasher (comparator-hasher (map-comparator map)))) (if hasher (mix 0 (hasher key)) 0)))

    (define (map-entry map key)
      (let ((comparator (map-comparator map)))
        (let loop ((tree (map-tree map)))
          (and tree
               (if-before (comparator key (entry-key tree))
                 (loop (node-left tree))
                 tree
                 (loop (node-right tree)))))))

    ;; `procedure` gets the entry for `key`, or `#f`, and returns the new value.
    (define (map-update map key procedure)
      (with-tree map (insert (map-comparator map) (map-tree map) key procedure)))

    (define (insert comparator tree key procedure)
      (if tree
          (if-before (comparator key (entry-key tree))
            (with-left tree (insert comparator (node-left tree) key procedure))
            (make-node key (procedure tree) (node-left tree) (node-right tree) (node-size tree))
            (with-right tree (insert comparator (node-right tree) key procedure)))
          (make-node key (procedure #f) #f #f 1)))

    (define (map-remove map key) (with-tree map (remove (map-comparator map) (map-tree map) key)))

    (define (remove comparator tree key)
      (and tree
           (if-before (comparator key (entry-key tree))
             (let ((left (remove comparator (node-left tree) key)))
               (if (eq? left (node-left tree)) tree (with-left tree left)))
             (concatenate (node-left tree) (node-right tree))
             (let ((right (remove comparator (node-right tree) key)))
               (if (eq? right (node-right tree)) tree (with-right tree right))))))

    ;;; Whole trees

    (define (map-fold procedure seed map)
      (let walk ((tree (map-tree map)) (seed seed))
        (if tree
            (walk (node-right tree)
                  (procedure (entry-key tree) (entry-value tree) (walk (node-left tree) seed)))
            seed)))

    (define (map-fold-right procedure seed map)
      (let walk ((tree (map-tree map)) (seed seed))
        (if tree
            (walk (node-left tree)
                  (procedure (entry-key tree) (entry-value tree) (walk (node-right tree) seed)))
            seed)))

    (define (map-find test? map)
      (let walk ((tree (map-tree map)))
        (and tree
             (or (walk (node-left tree))
                 (if (test? (entry-key tree) (entry-value tree)) tree (walk (node-right tree)))))))

    ;; `node` over other subtrees, or those alone unless `keep?`.
    (define (rejoin node keep? left right)
      (cond ((not keep?) (concatenate left right))
            ((and (eq? left (node-left node)) (eq? right (node-right node))) node)
            (else (link node left right))))

    (define (map-filter test? map)
      (with-tree map
        (let walk ((tree (map-tree map)))
          (and tree
               (let* ((left (walk (node-left tree)))
                      (keep? (test? (entry-key tree) (entry-value tree))))
                 (rejoin tree keep? left (walk (node-right tree))))))))

    ;; Three values: the tree of the keys before `key`, its node or `#f`, and the tree of those
    ;; after.
    (define (split comparator tree key)
      (if tree
          (if-before (comparator key (entry-key tree))
            (let-values (((before node after) (split comparator (node-left tree) key)))
              (values before node (rejoin tree #t after (node-right tree))))
            (values (node-left tree) tree (node-right tree))
            (let-values (((before node after) (split comparator (node-right tree) key)))
              (values (rejoin tree #t (node-left tree) before) node after)))
          (values #f #f #f)))

    ;; The flags say which keys stay: those only in `a`, those in both, with their values from `a`,
    ;; and those only in `b`.
    (define (map-combine a b only-a? both? only-b?)
      (let ((comparator (map-comparator a)))
        (with-tree a
          (let walk ((a (map-tree a)) (b (map-tree b)))
            (cond ((not b) (and only-a? a))
                  ((not a) (and only-b? b))
                  ((eq? a b) (and both? a))
                  (else
                   (let-values (((before node after) (split comparator b (entry-key a))))
                     (rejoin a (if node both? only-a?)
                             (walk (node-left a) before) (walk (node-right a) after)))))))))))
