;;; The hashmaps of SRFI 146, as hash tries that never change.
;;;
;;; A trie is `#f`, a chain of the entries that have one hash, or a vector of eight tries, chosen by
;;; the next three bits of the hash. A vector that small is copied in line, and needs no bitmap.
;;;
;;; Invariant: a vector has entries of at least two hashes below it.

(define-library (kont internal hashmap-core)
  (import (scheme base)
          (only (kont primitives) %wrong-type arithmetic-shift bitwise-and fixnum? hash)
          (kont internal comparators) (only (kont internal default-order) mix)
          (only (kont internal comparator-tables) hasher-of))
  (export hashmap? empty-map map-comparator map-size entry-key entry-value map-entry map-update
          map-remove map-fold map-find map-filter map-combine key-hash)
  (begin
    ;; Whether `object` is a hashmap.
    (define-record-type hashmap
      (make-hashmap comparator hasher trie size)
      hashmap?
      (comparator map-comparator)
      (hasher map-hasher)
      (trie map-trie)
      (size map-size))

    (define-record-type entry
      (make-entry code key value next)
      entry?
      (code entry-code)
      (key entry-key)
      (value entry-value)
      (next entry-next))

    (define (empty-map who comparator) (make-hashmap comparator (hasher-of who comparator) #f 0))

    (define (with-trie map trie size)
      (make-hashmap (map-comparator map) (map-hasher map) trie size))

    ;; Mixing keeps the trie shallow whatever bits the hash function varies.
    (define (key-hash map key)
      (let ((code ((map-hasher map) key)))
        (cond ((fixnum? code) (mix 0 code))
              ((exact-integer? code) (hash code))
              (else (%wrong-type 'hashmap "an exact integer from the hash function" code)))))

    (define (digit code shift) (bitwise-and (arithmetic-shift code (- shift)) 7))

    (define (with-child branch at child)
      (let ((copy (vector (vector-ref branch 0) (vector-ref branch 1) (vector-ref branch 2)
                          (vector-ref branch 3) (vector-ref branch 4) (vector-ref branch 5)
                          (vector-ref branch 6) (vector-ref branch 7))))
        (vector-set! copy at child)
        copy))

    ;; `branch`, or its only child if that is a chain, or `#f` if it has none.
    (define (collapse branch)
      (let loop ((at 0) (only #f))
        (if (= at 8)
            only
            (let ((child (vector-ref branch at)))
              (cond ((not child) (loop (+ at 1) only))
                    ((or only (vector? child)) branch)
                    (else (loop (+ at 1) child)))))))

    ;;; Single keys

    (define (map-entry map key) (look-up map key (key-hash map key)))

    (define (look-up map key code)
      (let descend ((trie (map-trie map)) (bits code))
        (if (vector? trie)
            (descend (vector-ref trie (bitwise-and bits 7)) (arithmetic-shift bits -3))
            (and trie
                 (eq? (entry-code trie) code)
                 (let scan ((entry trie))
                   (and entry
                        (if (or (eq? key (entry-key entry))
                                ((comparator-same? (map-comparator map)) key (entry-key entry)))
                            entry
                            (scan (entry-next entry)))))))))

    (define (relink entry next)
      (make-entry (entry-code entry) (entry-key entry) (entry-value entry) next))

    (define (chain-without chain entry)
      (if (eq? chain entry)
          (entry-next chain)
          (relink chain (chain-without (entry-next chain) entry))))

    (define (map-put map key value) (map-update map key (lambda (old) value)))

    ;; `procedure` gets the entry for `key`, or `#f`, and returns the new value.
    (define (map-update map key procedure)
      (let* ((code (key-hash map key)) (old (look-up map key code)) (value (procedure old)))
        (with-trie map
                   (let insert ((trie (map-trie map)) (shift 0))
                     (cond ((vector? trie)
                            (let ((at (digit code shift)))
                              (with-child trie at (insert (vector-ref trie at) (+ shift 3)))))
                           ((or (not trie) (eq? (entry-code trie) code))
                            (make-entry code key value (if old (chain-without trie old) trie)))
                           (else (fork trie (make-entry code key value #f) shift))))
                   (if old (map-size map) (+ (map-size map) 1)))))

    ;; A trie of two chains whose hashes differ.
    (define (fork a b shift)
      (let ((branch (vector #f #f #f #f #f #f #f #f))
            (at-a (digit (entry-code a) shift))
            (at-b (digit (entry-code b) shift)))
        (vector-set! branch at-a a)
        (vector-set! branch at-b (if (= at-a at-b) (fork a b (+ shift 3)) b))
        branch))

    (define (map-remove map key)
      (let ((entry (map-entry map key))) (if entry (without map entry) map)))

    (define (without map entry)
      (with-trie map
                 (let remove ((trie (map-trie map)) (shift 0))
                   (if (vector? trie)
                       (let ((at (digit (entry-code entry) shift)))
                         (collapse (with-child trie at (remove (vector-ref trie at) (+ shift 3)))))
                       (chain-without trie entry)))
                 (- (map-size map) 1)))

    ;;; Whole tries

    (define (map-fold procedure seed map)
      (let walk ((trie (map-trie map)) (seed seed))
        (cond ((vector? trie)
               (do ((at 0 (+ at 1)) (seed seed (walk (vector-ref trie at) seed))) ((= at 8) seed)))
              (trie (walk (entry-next trie) (procedure (entry-key trie) (entry-value trie) seed)))
              (else seed))))

    (define (map-find test? map)
      (let walk ((trie (map-trie map)))
        (if (vector? trie)
            (let loop ((at 0)) (and (< at 8) (or (walk (vector-ref trie at)) (loop (+ at 1)))))
            (and trie
                 (if (test? (entry-key trie) (entry-value trie)) trie (walk (entry-next trie)))))))

    (define (map-filter test? map)
      (let* ((trie (let walk ((trie (map-trie map)))
                     (cond ((vector? trie) (collapse (vector-map walk trie)))
                           ((not trie) #f)
                           ((test? (entry-key trie) (entry-value trie))
                            (let ((next (walk (entry-next trie))))
                              (if (eq? next (entry-next trie)) trie (relink trie next))))
                           (else (walk (entry-next trie))))))
             (size (map-fold (lambda (key value count) (+ count 1)) 0 (with-trie map trie #f))))
        (with-trie map trie size)))

    ;; As for mappings. It walks the smaller of the two, and changes the larger.
    (define (map-combine a b only-a? both? only-b?)
      (define (merge small large only-small? only-large?)
        (map-fold (lambda (key value result)
                    (let ((entry (map-entry large key)))
                      (cond ((not entry) (if only-small? (map-put result key value) result))
                            ((not both?) (if only-large? (map-remove result key) result))
                            ((eq? small a) (map-put result key value))
                            (only-large? result)
                            (else (map-put result (entry-key entry) (entry-value entry))))))
                  (if only-large? large (with-trie a #f 0))
                  small))
      (if (or (>= (map-size a) (map-size b)) (not (eq? (map-comparator a) (map-comparator b))))
          (merge b a only-b? only-a?)
          (merge a b only-a? only-b?)))))
