;;; SRFI 146: mappings that never change, with their keys in order. Every walk goes in that order,
;;; and a search or an update takes logarithmic time.

(define-library (srfi 146)
  (import (scheme base) (only (kont primitives) %error)
          (only (kont internal lists) expect-procedure) (kont internal expect)
          (kont internal comparators) (only (srfi 128) <?)
          (kont internal mapping-core) (kont internal mapping-procedures))
  (export (import (except (kont internal mapping-procedures) empty))
          mapping/ordered mapping-unfold/ordered alist->mapping/ordered
          (rename alist->mapping! alist->mapping/ordered!)
          mapping-min-key mapping-max-key mapping-min-value mapping-max-value
          mapping-min-entry mapping-max-entry mapping-key-predecessor mapping-key-successor
          mapping-range= mapping-range< mapping-range> mapping-range<= mapping-range>=
          (rename mapping-range= mapping-range=!) (rename mapping-range< mapping-range<!)
          (rename mapping-range> mapping-range>!) (rename mapping-range<= mapping-range<=!)
          (rename mapping-range>= mapping-range>=!)
          mapping-split (rename mapping-split mapping-split!)
          mapping-catenate (rename mapping-catenate mapping-catenate!)
          mapping-map/monotone (rename mapping-map/monotone mapping-map/monotone!)
          mapping-fold/reverse comparator?)
  (begin
    (define-syntax expect-mapping
      (syntax-rules () ((_ who object ...) (expect who mapping? "a mapping" object ...))))

    ;;; From keys in order, in linear time

    (define (expect-before who comparator a b)
      (unless (<? comparator a b) (%error who 'out-of-range "the keys are not in order:" a b)))

    (define (from-ordered who comparator alist)
      (let ((start (empty who comparator)))
        (do ((rest alist (cdr rest))) ((null? rest) (with-tree start (list->tree alist)))
          (check-element who comparator (caar rest))
          (when (pair? (cdr rest)) (expect-before who comparator (caar rest) (car (cadr rest)))))))

    (define (push-pair alist key value) (cons (cons key value) alist))

    ;; As `mapping`, for keys that increase.
    (define (mapping/ordered comparator . arguments)
      (from-ordered 'mapping/ordered comparator
                    (reverse (fold-by-twos 'mapping/ordered push-pair '() arguments))))

    ;; As `mapping-unfold`, for keys that increase.
    (define (mapping-unfold/ordered stop? mapper successor seed comparator)
      (expect-procedure 'mapping-unfold/ordered stop? mapper successor)
      (empty 'mapping-unfold/ordered comparator)
      (let loop ((seed seed) (alist '()))
        (if (stop? seed)
            (from-ordered 'mapping-unfold/ordered comparator (reverse alist))
            (let-values (((key value) (mapper seed)))
              (loop (successor seed) (push-pair alist key value))))))

    ;; As `alist->mapping`, for keys that increase.
    (define (alist->mapping/ordered comparator alist)
      (expect-alist 'alist->mapping/ordered alist)
      (from-ordered 'alist->mapping/ordered comparator alist))

    ;; As `mapping-map`, for a procedure that keeps the keys in their order.
    (define (mapping-map/monotone procedure comparator mapping)
      (expect-procedure 'mapping-map/monotone procedure)
      (expect-mapping 'mapping-map/monotone mapping)
      (from-ordered 'mapping-map/monotone comparator
                    (mapping-map->list
                     (lambda (key value) (call-with-values (lambda () (procedure key value)) cons))
                     mapping)))

    ;; A mapping of all of `before`, `key` with `value`, and all of `after`, whose keys increase in
    ;; that order.
    (define (mapping-catenate comparator before key value after)
      (let ((start (empty 'mapping-catenate comparator)))
        (expect-mapping 'mapping-catenate before after)
        (expect-same-comparator 'mapping-catenate comparator (map-comparator before))
        (expect-same-comparator 'mapping-catenate comparator (map-comparator after))
        (check-element 'mapping-catenate comparator key)
        (unless (mapping-empty? before)
          (expect-before 'mapping-catenate comparator (mapping-max-key before) key))
        (unless (mapping-empty? after)
          (expect-before 'mapping-catenate comparator key (mapping-min-key after)))
        (with-tree start
          (link (list->tree (list (cons key value))) (map-tree before) (map-tree after)))))

    ;;; The ends, and neighbours

    (define (root who mapping)
      (expect-mapping who mapping)
      (or (map-tree mapping) (%error who 'out-of-range "the mapping is empty")))

    (define (key-and-value node) (values (entry-key node) (entry-value node)))

    ;; The least key.
    (define (mapping-min-key mapping) (entry-key (first-node (root 'mapping-min-key mapping))))

    ;; The greatest key.
    (define (mapping-max-key mapping) (entry-key (last-node (root 'mapping-max-key mapping))))

    ;; The value for the least key.
    (define (mapping-min-value mapping)
      (entry-value (first-node (root 'mapping-min-value mapping))))

    ;; The value for the greatest key.
    (define (mapping-max-value mapping) (entry-value (last-node (root 'mapping-max-value mapping))))

    ;; Two values: the least key and its value.
    (define (mapping-min-entry mapping)
      (key-and-value (first-node (root 'mapping-min-entry mapping))))

    ;; Two values: the greatest key and its value.
    (define (mapping-max-entry mapping)
      (key-and-value (last-node (root 'mapping-max-entry mapping))))

    (define (neighbour who mapping key failure after?)
      (expect-mapping who mapping)
      (expect-procedure who failure)
      (let ((comparator (map-comparator mapping)))
        (let loop ((tree (map-tree mapping)) (best #f))
          (cond (tree (if-before (comparator key (entry-key tree))
                        (loop (node-left tree) (if after? tree best))
                        (loop (if after? (node-right tree) (node-left tree)) best)
                        (loop (node-right tree) (if after? best tree))))
                (best (entry-key best))
                (else (failure))))))

    ;; The greatest key before `key`, or else the result of calling `failure`.
    (define (mapping-key-predecessor mapping key failure)
      (neighbour 'mapping-key-predecessor mapping key failure #f))

    ;; The least key after `key`, or else the result of calling `failure`.
    (define (mapping-key-successor mapping key failure)
      (neighbour 'mapping-key-successor mapping key failure #t))

    ;; As `mapping-fold`, from the greatest key to the least.
    (define (mapping-fold/reverse procedure seed mapping)
      (expect-procedure 'mapping-fold/reverse procedure)
      (expect-mapping 'mapping-fold/reverse mapping)
      (map-fold-right procedure seed mapping))

    ;;; Ranges

    ;; The flags say which keys stay: those before `key`, `key` itself, and those after it.
    (define (range who mapping key before? same? after?)
      (expect-mapping who mapping)
      (let-values (((before node after) (split (map-comparator mapping) (map-tree mapping) key)))
        (let ((before (and before? before)) (after (and after? after)))
          (with-tree mapping (if (and node same?) (link node before after) (or before after))))))

    ;; The part of `mapping` whose key is `key`.
    (define (mapping-range= mapping key) (range 'mapping-range= mapping key #f #t #f))

    ;; The part of `mapping` whose keys come before `key`.
    (define (mapping-range< mapping key) (range 'mapping-range< mapping key #t #f #f))

    ;; The part of `mapping` whose keys come after `key`.
    (define (mapping-range> mapping key) (range 'mapping-range> mapping key #f #f #t))

    ;; The part of `mapping` up to and with `key`.
    (define (mapping-range<= mapping key) (range 'mapping-range<= mapping key #t #t #f))

    ;; The part of `mapping` from `key` on.
    (define (mapping-range>= mapping key) (range 'mapping-range>= mapping key #f #t #t))

    ;; Five values: the ranges of `mapping` for `<`, `<=`, `=`, `>=` and `>`.
    (define (mapping-split mapping key)
      (expect-mapping 'mapping-split mapping)
      (values (mapping-range< mapping key) (mapping-range<= mapping key)
              (mapping-range= mapping key)
              (mapping-range>= mapping key) (mapping-range> mapping key)))))
